"""Requests for the operations other than `solve`."""

from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.costs.networks import closed, line, meshed
from benchmarks.costs.probe import Document
from benchmarks.costs.queues import GAMMA, LOGNORMAL, classes, pool

Requests = Iterator[tuple[str, Document]]

LISTS = {"percentiles": [50, 95], "thresholds": [1], "state_probabilities": 10}


def _times(count: int, mean: float, seed: int) -> list[float]:
    return np.random.default_rng(seed).gamma(2, mean / 2, count).tolist()


def sweep() -> Requests:
    for count in (5, 100, 1000):
        vary = {"/servers": list(range(10, 10 + count))}
        yield f"{count} queues", {"solve": {"model": pool(10)}, "vary": vary}
    for count in (3, 100):
        vary = {"/population": list(range(1, 1 + count))}
        yield f"{count} networks", {"solve": {"model": closed(10, 1)}, "vary": vary}
    simulate = {"model": pool(2), "seed": 1, "customers": 10_000}
    yield "simulated", {"simulate": simulate, "vary": {"/servers": [2, 3, 4]}}


def plan() -> Requests:
    targets = [{"measure": "/system/mean_wait", "max": 0.05}]
    for servers in (5, 5000):
        vary = {"/servers": {"min": 1, "max": 3 * servers}}
        yield (
            f"{servers} servers",
            {"solve": {"model": pool(servers)}, "vary": vary, "targets": targets},
        )
    # A search that must try every cheaper point is estimated by its whole range.
    impatient, vary = {"model": pool(5, patience=GAMMA)}, {"/servers": {"min": 1, "max": 15}}
    yield "exhaustive", {"solve": impatient, "vary": vary, "targets": targets}
    for count in (2, 5, 20):
        vary = {f"/stations/s{at}/servers": {"min": 1, "max": 10} for at in range(count)}
        yield (
            f"{count} stations",
            {"solve": {"model": line(count)}, "vary": vary, "targets": targets},
        )


def staffing() -> Requests:
    def day(count: int, load: float) -> Document:
        target = {"service_level": 0.8, "within": 0.1}
        volumes = _times(count, 10 * load, seed=1)
        return {"interval": 10, "volumes": volumes, "service": {"mean": 1}, "target": target}

    for count, load in ((4, 10), (96, 50), (5000, 50), (50_000, 50), (96, 50_000), (5000, 2000)):
        yield f"{count} at {load}", day(count, load)
    for count, load in ((4, 10), (96, 50), (1000, 50), (96, 5000)):
        yield f"{count} at {load}, Erlang A", day(count, load) | {"patience": {"mean": 2}}
    for count in (2, 16):
        yield f"{count}, any patience", day(count, 20) | {"patience": GAMMA}
    yield "verified", day(24, 50) | {"verify": {"seed": 1, "replications": 10}}


def fit() -> Requests:
    for count in (20, 300, 3000, 200_000):
        yield f"{count} samples", {"samples": _times(count, 1, seed=2)}


def replay() -> Requests:
    for count, stations in ((10, 1), (1000, 5), (10_000, 1), (50_000, 2)):
        listed = [
            {"name": f"s{at}", "servers": 3, "service_times": _times(count, 2, seed=at)}
            for at in range(stations)
        ]
        document = {"interarrival_times": _times(count, 1, seed=9), "stations": listed}
        yield f"{count} at {stations}", document
        yield f"{count} at {stations}, paths", document | {"paths": True, "percentiles": [95]}


def logs() -> Requests:
    for count in (30, 1000, 15_000):
        arrivals = np.cumsum(_times(count, 60, seed=3))
        ends = arrivals + _times(count, 100, seed=4)
        seconds = np.column_stack([arrivals, arrivals, ends]).round()
        dates = np.datetime64("2024-03-04T08:00:00") + seconds.astype("timedelta64[s]")
        for name, table in (("numbers", seconds), ("dates", dates)):
            rows = ["arrival,start,end", *map(",".join, table.astype(str).tolist())]
            yield f"{count} rows of {name}", {"file": "\n".join(rows).encode()}


def compare() -> Requests:
    models = {"few": pool(3), "more": pool(3) | {"servers": 4}}
    for customers in (1000, 100_000):
        yield f"{customers} customers", {"models": models, "seed": 1, "customers": customers}


def _simulate(engine: str, customers: int, **more: Document) -> Requests:
    models = {"one server": pool(1), "pool": pool(50, LOGNORMAL), "line": line(5, GAMMA), **more}
    for name, model in models.items():
        document = {"model": model, "engine": engine, "seed": 1, "replications": 4}
        yield f"{name}, short", document | {"customers": 1000}
        yield name, document | {"customers": customers}
        yield f"{name}, lists", document | {"customers": customers // 4} | LISTS


def recursion() -> Requests:
    return _simulate("recursion", 200_000)


def events() -> Requests:
    priorities = classes(3, discipline="priority_resume")
    return _simulate("events", 20_000, priorities=priorities, closed=meshed(closed(5, 20)))


# The operation is the first word of the name.
REQUESTS: dict[str, Callable[[], Requests]] = {
    "sweep": sweep,
    "plan": plan,
    "staffing": staffing,
    "fit": fit,
    "replay": replay,
    "logs/fit": logs,
    "logs/replay": logs,
    "compare": compare,
    "simulate by recursion": recursion,
    "simulate by events": events,
}
