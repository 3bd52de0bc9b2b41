"""Closed networks with finite buffers."""

from functools import partial

import numpy as np

from benchmarks.accuracy.study import Family, Model

REPEATS = ("repeat_random", "repeat_fixed")


def draw(rules: tuple[str, ...], generator: np.random.Generator, *, general: bool = False) -> Model:
    size = int(generator.integers(3, 7) if generator.random() < 0.9 else generator.integers(7, 21))
    shape = generator.choice(["ring", "hub", "skips"])
    stations = [_station(generator, index, general) for index in range(size)]
    for index, station in enumerate(stations):
        targets = [(index + 1) % size]
        if shape == "hub":
            targets = [0] if index else list(range(1, size))
            station["service"]["mean"] /= 1 if index else size - 1
        elif shape == "skips" and index < size - 2 and generator.random() < 0.6:
            targets.append(index + 2)
        shares = generator.dirichlet(np.full(len(targets), 5.0))
        station["routing"] = {f"s{to}": float(p) for to, p in zip(targets, shares, strict=True)}
    rooms = [station["capacity"] for station in stations]
    population = max(min(rooms) + 1, round(sum(rooms) * generator.uniform(0.2, 0.8)))
    rule = str(generator.choice(rules))
    model = {"kind": "network", "population": population, "blocking": rule, "stations": stations}
    if generator.random() < 0.25:
        model["think_time"] = population * generator.uniform(0.2, 1.5)
    if shape == "hub" or generator.random() < 0.25:
        del stations[0]["capacity"]
        stations[1]["capacity"] = min(rooms[1], population - 1)
        stations[1]["servers"] = min(stations[1]["servers"], stations[1]["capacity"])
    return model


def _station(generator: np.random.Generator, index: int, general: bool) -> Model:
    servers = int(generator.choice([1, 1, 1, 2, 4]))
    service = {"mean": servers * generator.uniform(0.4, 1.4)}
    if general:
        service |= {"type": "gamma", "scv": float(generator.choice([0.25, 0.5, 1, 2, 4]))}
    capacity = servers + int(generator.integers(0, 6))
    return {"name": f"s{index}", "servers": servers, "capacity": capacity, "service": service}


DRAWN = (
    "Rings, rings with skips, and hubs, of 3 to 6 stations and one in ten of up to 20. A station "
    "has 1, 2 or 4 servers and 0 to 5 waiting places; a hub, and a station in a quarter of the "
    "other models, has no limit. The population fills 20% to 80% of the places, and a quarter of "
    "the models have a think time."
)

FAMILIES = (
    Family(
        "closed_after_service",
        ("balanced_product_form", "akyildiz"),
        partial(draw, ("after_service",)),
        f"{DRAWN} Service is exponential.",
        "At worst, both overstate the throughput: by 15%, and `akyildiz` by 48%.",
        seconds=0.2,
    ),
    Family(
        "closed_repeats",
        ("balanced_product_form", "closed_maximum_entropy"),
        partial(draw, REPEATS),
        f"{DRAWN} Service is exponential, and the destination is fresh or fixed.",
        "With a fixed destination and a server that never rests, both can overstate the throughput "
        "by half.",
        seconds=0.2,
    ),
    Family(
        "closed_repeats_general",
        ("closed_maximum_entropy",),
        partial(draw, REPEATS, general=True),
        f"{DRAWN} Service is gamma with an scv of 0.25 to 4.",
        "Above load 0.9 the throughput can be off by a quarter to a half.",
        seconds=0.2,
    ),
)
