"""Closed and mixed networks without blocking, for approximate mean value analysis."""

import numpy as np

from benchmarks.accuracy.draws import NOT_EXPONENTIAL, pick, random_time, spread
from benchmarks.accuracy.study import Family, Model
from solvers.model.features import Feature

RIVALS = ("linearizer", "schweitzer")
UNSHARED = ("fcfs",) * 8 + ("lcfs", "random")
MOST_CUSTOMERS = {1: 200, 2: 40, 3: 15, 4: 8}


def _stations(generator: np.random.Generator, most: int, servers: tuple[int, ...]) -> list[Model]:
    count = generator.integers(1, most + 1)
    return [{"name": f"s{index}", "servers": pick(generator, servers)} for index in range(count)]


def _means(generator: np.random.Generator, stations: list[Model]) -> dict[str, float]:
    """For each server, so that a station with several can be the bottleneck."""
    return {s["name"]: s["servers"] * spread(generator, 0.2, 1) for s in stations}


def _network(generator: np.random.Generator, stations: list[Model], services: list[Model]) -> Model:
    """Think times range from none to more than the stations need to serve everyone."""
    classes = [
        {
            "name": f"class{index}",
            "population": round(spread(generator, 1.3, MOST_CUSTOMERS[len(services)])),
            "service": service,
        }
        for index, service in enumerate(services)
    ]
    population = sum(customers["population"] for customers in classes)
    if len(stations) == 1 or generator.random() < 0.7:
        for customers in classes:
            customers["think_time"] = population * spread(generator, 0.2, 2.5)
    return {"kind": "network", "stations": stations, "classes": classes}


def _product_form(generator: np.random.Generator) -> Model:
    stations = _stations(generator, 10, (1, 1, 1, 1, 2, 2, 4, 8, 16))
    common = _means(generator, stations)
    by_class = [_means(generator, stations) for _ in range(pick(generator, (1, 2, 2, 3, 3, 4)))]
    services: list[Model] = [{} for _ in by_class]
    for station in stations:
        name, shared = station["name"], generator.random() < 0.6
        orders = ("processor_sharing",) * 9 + ("lcfs_preemptive",) * (station["servers"] == 1)
        station["discipline"] = pick(generator, orders if shared else UNSHARED)
        if station["servers"] == 1 and generator.random() < 0.1:
            station["load_factors"] = [1, *sorted(generator.uniform(1, 2, 3).tolist())]
        for service, means in zip(services, by_class, strict=True):
            service[name] = (
                random_time(generator, means[name]) if shared else {"mean": common[name]}
            )
    model = _network(generator, stations, services)
    if generator.random() < 0.2:
        _add_open_class(generator, model)
    if generator.random() < 0.2:
        stations.append({"name": "delay", "servers": "infinite"})
        for customers in model["classes"]:
            customers["service"] = customers["service"] | {"delay": {"mean": common["s0"]}}
    return model


def _add_open_class(generator: np.random.Generator, model: Model) -> None:
    arrivals = {"s0": {"rate": generator.uniform(0.1, 0.6)}}
    service = model["classes"][0]["service"]
    model["classes"].append({"name": "open", "arrivals": arrivals, "service": service})


def _general_fcfs(generator: np.random.Generator) -> Model:
    stations = _stations(generator, 5, (1, 1, 1, 2, 4))
    for station in stations[1:]:
        station["discipline"] = pick(generator, ("fcfs",) * 5 + ("processor_sharing",))
    services = []
    for _ in range(pick(generator, (1, 1, 2, 3))):
        means = _means(generator, stations)
        service = {name: random_time(generator, mean) for name, mean in means.items()}
        services.append(service | {"s0": random_time(generator, means["s0"], NOT_EXPONENTIAL)})
    return _network(generator, stations, services)


def _priorities(generator: np.random.Generator) -> Model:
    stations = _stations(generator, 4, (1, 1, 1, 2, 4))
    for station in stations[1:]:
        station["discipline"] = pick(generator, ("processor_sharing", "fcfs"))
    stations[0]["discipline"] = pick(generator, ("priority", "priority_resume"))
    shapes = pick(generator, (("exponential",), ("exponential", *NOT_EXPONENTIAL)))
    services = [
        {
            name: random_time(generator, mean, shapes)
            for name, mean in _means(generator, stations).items()
        }
        for _ in range(pick(generator, (2, 2, 3)))
    ]
    model = _network(generator, stations, services)
    # Without time to think, a high priority can keep the others from ever being served.
    for customers in model["classes"][:-1]:
        least = (len(services) - 1) * customers["population"] * spread(generator, 0.7, 2)
        customers["think_time"] = max(customers.get("think_time", 0), least)
    return model


FAMILIES = [
    Family(
        "closed_product_form",
        RIVALS,
        _product_form,
        "Networks in product form, of 1 to 10 stations with 1 to 16 servers or rising load "
        "factors, and one to four closed classes of 1 to 200 customers. Most have think times, "
        "and a fifth add an open class.",
        "Linearizer is worst where an open class meets several servers, and Schweitzer where one "
        "station nears saturation.",
        seconds=0.5,
    ),
    Family(
        "closed_general_fcfs",
        RIVALS,
        _general_fcfs,
        "Cycles of 1 to 5 stations, most of them FCFS, with 1 to 4 servers, and one to three "
        "classes of 1 to 200 customers. Service differs by class, and its scv runs from 0 to 8.",
        "Both are worst at a single busy station. Linearizer can give far too short a wait where "
        "service is constant, and both too long a one where few customers have variable service.",
        seconds=0.1,
        marks=(Feature.GENERAL_SERVICE, Feature.SERVICE_BY_CLASS),
    ),
    Family(
        "closed_priorities",
        RIVALS,
        _priorities,
        "Cycles of 1 to 4 stations with 1 to 4 servers, one of which has priorities, preemptive or "
        "not, among two or three classes. In half, all service is exponential. Every class but "
        "the lowest has a think time.",
        "In their worst models both give too long a wait, with preemption at several servers or "
        "with a busy single server.",
        seconds=0.1,
        marks=(Feature.PRIORITY, Feature.PRIORITY_RESUME),
    ),
]
