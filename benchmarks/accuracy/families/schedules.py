"""Queues whose arrivals and servers follow a daily pattern."""

import math

import numpy as np

from benchmarks.accuracy.draws import pick, random_time, spread
from benchmarks.accuracy.study import Family, Model


def daily_queue(generator: np.random.Generator) -> Model:
    count, length = pick(generator, (2, 3, 4, 6, 12)), spread(generator, 3, 60)
    servers, load = pick(generator, (1, 2, 3, 5, 10, 20, 40)), generator.uniform(0.4, 0.9)
    wave = generator.uniform(0.1, 0.7) * np.cos(2 * math.pi * np.arange(count) / count)
    times = {"starts": [index * length for index in range(count)], "period": count * length}
    model: Model = {"kind": "queue", "service": random_time(generator, 1.0), "servers": servers}
    if generator.random() < 0.6:
        counts = np.maximum(np.round(servers * (1 + wave * generator.uniform(0.5, 1))), 1)
        model["servers"], servers = {**times, "counts": counts.tolist()}, counts.mean()
    rates = load * servers * (1 + wave)
    model["arrivals"] = {"type": "schedule", **times, "rates": rates.tolist()}
    if generator.random() < 0.35:
        model["patience"] = {"mean": spread(generator, 0.3, 3)}
    return model


FAMILIES = [
    Family(
        name="schedules",
        methods=("pointwise_stationary",),
        draw=daily_queue,
        drawn=(
            "A period has 2 to 12 intervals, each of 3 to 60 mean service times. The rate of "
            "arrivals swings by 10% to 70% about a load of 0.4 to 0.9 on 1 to 40 servers, so some "
            "intervals are overloaded. In 60% of the models a shift plan follows the swing, and "
            "in 35% customers abandon."
        ),
        failings=(
            "It errs most where intervals are short and near a load of 1, since the line then "
            "depends on the intervals before, and it gives no credit for overtime."
        ),
        seconds=0.05,
        customers=10_000,
    )
]
