"""Open networks with finite buffers."""

from functools import partial

import numpy as np

from benchmarks.accuracy.study import Family, Model


def _time(generator: np.random.Generator, mean: float, general: bool) -> Model:
    scv = float(generator.choice([0.25, 0.5, 1, 2, 4])) if general else 1
    if scv < 1:
        return {"type": "erlang", "mean": mean, "phases": round(1 / scv)}
    return {"type": "hyperexponential", "mean": mean, "scv": scv} if scv > 1 else {"mean": mean}


def _network(generator: np.random.Generator, routing: np.ndarray, rule: str) -> Model:
    count = len(routing)
    visits = np.linalg.solve(np.eye(count) - routing.T, np.eye(count)[0])
    general, level = generator.random() < 0.35, generator.uniform(0.3, 1.2)
    stations = []
    for index, row in enumerate(routing):
        servers = 1 if rule == "before_service" else int(generator.choice([1, 1, 1, 2, 4]))
        load = level * generator.uniform(0.6, 1)
        station = {
            "name": f"s{index}",
            "servers": servers,
            "service": _time(generator, round(load * servers / visits[index], 4), general),
            "routing": {f"s{to}": float(row[to]) for to in np.flatnonzero(row)},
        }
        if index == count - 1 or load > 0.6 or generator.random() > 0.15:
            station["capacity"] = servers + int(generator.integers(0, 7))
        stations.append(station)
    stations[0]["arrivals"] = _time(generator, 1.0, general and generator.random() < 0.5)
    return {"kind": "network", "stations": stations, "blocking": rule}


def _branching(rules: list[str], generator: np.random.Generator) -> Model:
    count, rule = int(generator.integers(2, 5)), str(generator.choice(rules))
    routing = np.zeros((count, count))
    for index in range(count - 1):
        routing[index, index + 1] = onward = generator.choice([0.4, 0.6, 0.8, 1 if index else 0.9])
        if index + 2 < count and generator.random() < 0.7:
            routing[index, generator.integers(index + 2, count)] = round(1 - onward, 1)
    if rule in ("reject", "repeat_random") and generator.random() < 0.4:
        routing[-1, generator.integers(count)] = 0.2
    return _network(generator, routing, rule)


def _line(generator: np.random.Generator) -> Model:
    count = int(generator.choice([3, 4, 8, 20, 50], p=[0.45, 0.3, 0.17, 0.06, 0.02]))
    rule = "before_service" if generator.random() < 0.35 else "after_service"
    return _network(generator, np.eye(count, k=1), rule)


_SECONDS = 0.2
_STATIONS = (
    "Stations have 1 to 4 servers, 0 to 6 places to wait or, at times, no capacity, and offered "
    "loads of 0.2 to 1.2. A third of the models have an scv of 0.25 to 4."
)
_BRANCHING = f"2 to 4 stations, with splits and merges. {_STATIONS}"

FAMILIES = (
    Family(
        "open_rejection",
        ["rejection_decomposition", "blocking_decomposition"],
        partial(_branching, ["reject"]),
        f"{_BRANCHING} Some have feedback.",
        "Under rejection the two are one method. At worst, the response time is 10% too long.",
        seconds=_SECONDS,
    ),
    Family(
        "open_repetition",
        ["blocking_decomposition", "open_maximum_entropy"],
        partial(_branching, ["repeat_random", "repeat_fixed"]),
        f"{_BRANCHING} Half repeat to a fixed destination; some of the others have feedback.",
        "At worst, both give under half of the true response time.",
        may_overload=True,
        seconds=_SECONDS,
    ),
    Family(
        "open_after_service",
        ["blocking_decomposition", "holding_nodes"],
        partial(_branching, ["after_service"]),
        _BRANCHING,
        "`blocking_decomposition` overstates the response time where a station with an scv of 4 "
        "blocks others. `holding_nodes` overstates blocking by stations with no waiting room, and "
        "can miss half the throughput.",
        seconds=_SECONDS,
    ),
    Family(
        "tandem_lines",
        ["line_decomposition"],
        _line,
        f"Lines of 3 to 50 stations, most of them short; a third block before service. {_STATIONS}",
        "At worst, the response time is 23% too long.",
        may_overload=True,
        seconds=_SECONDS,
    ),
)
