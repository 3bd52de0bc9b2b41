"""Open networks with general times and no limits on their queues."""

import numpy as np

from benchmarks.accuracy.study import Family, Model


def _time(generator: np.random.Generator, mean: float, scvs: list[float]) -> Model:
    scv = float(generator.choice(scvs))
    if not scv:
        return {"type": "deterministic", "mean": mean}
    if scv == 1:
        return {"mean": mean}
    kinds = ["gamma", "lognormal"] + ["hyperexponential"] * (scv > 1)
    return {"type": str(generator.choice(kinds)), "mean": mean, "scv": scv}


def _routing(generator: np.random.Generator, count: int) -> np.ndarray:
    routing = np.eye(count, k=1)
    shape = generator.choice(["line", "branching", "feedback"])
    for here in range(count * (shape != "line")):
        if generator.random() < 0.6:
            there = generator.integers(0 if shape == "feedback" else here + 1, count + 1)
            share = generator.uniform(0.1, 0.5)
            routing[here] *= 1 - share
            if there < count:
                routing[here, there] += share
    return routing


def _station(generator: np.random.Generator, name: str, classes: int) -> Model:
    station = {"name": name, "servers": int(generator.choice([1, 1, 1, 1, 2, 3, 5, 12]))}
    kind = generator.random()
    if kind < 0.08 and name != "s0":
        station["servers"] = "infinite"
    elif 0.08 < kind < 0.16:
        station["discipline"] = "processor_sharing"
    elif 0.16 < kind < 0.28 and classes > 1:
        preemptive = station["servers"] == 1 and generator.random() < 0.5
        station["discipline"] = "priority_resume" if preemptive else "priority"
    return station


def draw(generator: np.random.Generator) -> Model:
    count, classes = int(generator.integers(2, 9)), int(generator.choice([1, 1, 1, 2, 3]))
    names = [f"s{index}" for index in range(count)]
    stations = [_station(generator, name, classes) for name in names]
    copies, size = np.ones(count), 1.0
    if generator.random() < 0.08:
        size = generator.uniform(1.5, 3)
        stations[0]["batch"] = {"size": {"type": "geometric", "mean": size}}
    routings = [_routing(generator, count) for _ in range(classes)]
    if generator.random() < 0.15 and not any(np.tril(routing).any() for routing in routings):
        at = generator.integers(count - 1)
        stations[at]["multiplication"] = copies[at] = generator.uniform(0.5, 2.5)
    rates = generator.uniform(0.3, 1, classes)
    visits = [np.linalg.inv(np.eye(count) - copies[:, None] * routing)[0] for routing in routings]
    means = generator.uniform(0.4, 1.6, (classes, count))
    loads = generator.uniform(0.4, 1, count)
    loads *= generator.uniform(0.3, 0.92) / loads.max()
    servers = [4 if each["servers"] == "infinite" else each["servers"] for each in stations]
    means *= loads * servers / (size * rates @ (np.array(visits) * means))
    entries = [
        {
            "name": f"c{index}",
            "arrivals": {"s0": _time(generator, 1 / rates[index], [0, 0.25, 0.5, 1, 1, 1, 2, 4])},
            "service": {
                name: _time(generator, mean, [0, 0.25, 0.5, 0.5, 1, 2, 4])
                for name, mean in zip(names, means[index].tolist(), strict=True)
            },
            "routing": {
                name: {there: share for there, share in zip(names, row, strict=True) if share}
                for name, row in zip(names, routing.tolist(), strict=True)
            },
        }
        for index, routing in enumerate(routings)
    ]
    return {"kind": "network", "stations": stations, "classes": entries}


FAMILIES = [
    Family(
        name="open_networks",
        methods=["qna", "bottleneck_decomposition"],
        draw=draw,
        seconds=0.4,
        drawn="2 to 8 stations of 1 to 12 servers, in a line, with branches or with feedback, and "
        "1 to 3 classes, each with its own routing and service. Times are constant, exponential, "
        "gamma, lognormal or hyperexponential, with an scv up to 4. The busiest station's load is "
        "0.3 to 0.92. About one station in five has infinite servers, sharing or priorities, and "
        "about one model in seven has batches or multiplication.",
        failings="`qna` pools the classes, and is up to 47% too high at a busy station where "
        "regular arrivals meet others with unlike service times. `bottleneck_decomposition` is "
        "about 20% too high where busy priority stations meet lognormal arrivals of scv 4. With "
        "batches, both can be 20% to 30% too low. In light traffic the wait, though small, can be "
        "off by 70% or more. Throughput is exact: its error here is the simulation's.",
    )
]
