"""Networks and chains, for each method that takes them."""

from typing import Any

from benchmarks.costs.probe import Document, Sample
from benchmarks.costs.queues import BOTH, EXPONENTIAL, FEW, GAMMA, LOGNORMAL, erlang


def closed(count: int, population: int, service: Document = EXPONENTIAL, **fields: Any) -> Document:
    """A ring of stations, each a little slower than the last. `fields` go to each station."""
    stations = [
        {"name": f"s{at}", "service": service | {"mean": 0.5 + 0.5 * at / count}, **fields}
        for at in range(count)
    ]
    return {"kind": "network", "stations": stations, "population": population}


def line(count: int, service: Document = EXPONENTIAL, **fields: Any) -> Document:
    stations = closed(count, 1, service, **fields)["stations"]
    stations[0]["arrivals"] = {"rate": 0.7}
    return {"kind": "network", "stations": stations}


def meshed(model: Document) -> Document:
    """The same stations, each sending to the next and to one far off."""
    count, stay = len(model["stations"]), 1 if "population" in model else 0.6
    for at, station in enumerate(model["stations"]):
        near, far = f"s{(at + 1) % count}", f"s{(7 * at + 3) % count}"
        shares = {near: 0.7 * stay, far: 0.3 * stay}
        station["routing"] = {near: stay} if far in (near, station["name"]) else shares
    return model


def multiclass(count: int, classes: int, each: int, **fields: Any) -> Document:
    listed = [{"name": f"c{at}", "population": each, "think_time": 1 + at} for at in range(classes)]
    stations = closed(count, 1, **fields)["stations"]
    return {"kind": "network", "stations": stations, "classes": listed}


def forked(model: Document, branches: int, service: Document = EXPONENTIAL) -> Document:
    """Every other station becomes a fork."""
    for station in model["stations"][::2]:
        station["branches"] = [service | {"mean": station.pop("service")["mean"]}] * branches
    return model


def grid(rows: int, columns: int) -> Document:
    count = rows * columns
    moves = [
        {"from": at, "to": to, "rate": 1 + at % 3}
        for at in range(count)
        for to in {(at + 1) % count, (at + columns) % count, (at - columns) % count} - {at}
    ]
    return {"kind": "chain", "transitions": moves, "initial": [1] + [0] * (count - 1)}


def absorbing(chain: Document) -> Document:
    last = len(chain["initial"]) - 1
    return chain | {"transitions": [move for move in chain["transitions"] if move["from"] != last]}


def dense(count: int) -> Document:
    row = [2 * (at + 1) / (count * (count + 1)) for at in range(count)]
    matrix = [row[at:] + row[:at] for at in range(count)]
    return {"kind": "chain", "time": "discrete", "matrix": matrix}


def ladder(steps: int) -> Document:
    rates = {"birth_rates": [1] * steps, "death_rates": [1.01] * steps}
    return {"kind": "birth_death", **rates, "initial": [1] + [0] * steps}


def _product_form(population: int) -> list[Sample]:
    return [
        Sample(closed(4, 50), BOTH),
        Sample(meshed(closed(30, 300, servers=4)), FEW),
        Sample(closed(20, population)),
        Sample(closed(5, 30_000, servers=8) | {"think_time": 100}),
        Sample(meshed(closed(1000, 50))),
        Sample(multiclass(4, 2, 5), BOTH),
        Sample(multiclass(10, 3, 30)),
        Sample(multiclass(5, 2, 60, servers=3), FEW),
    ]


def _large_closed(classes: int) -> list[Sample]:
    return [
        Sample(closed(4, 50), (2, 10)),
        Sample(meshed(closed(500, 10_000))),
        Sample(closed(10, 200, servers=8)),
        Sample(multiclass(5, 3, 10), FEW),
        Sample(multiclass(30, classes, 20)),
    ]


def _closed_blocking(rule: str, service: Document = EXPONENTIAL) -> list[Sample]:
    return [
        Sample(meshed(closed(count, population, service, capacity=room)) | {"blocking": rule})
        for count, population, room in ((3, 5, 3), (5, 11, 6), (8, 39, 20))
    ]


def _open_blocking(rule: str, *, tandem: bool = False) -> list[Sample]:
    lines = [line(count, capacity=room) for count, room in ((3, 3), (30, 5), (20, 2000), (300, 4))]
    return [Sample((each if tandem else meshed(each)) | {"blocking": rule}) for each in lines]


def _general_open(most: int) -> list[Sample]:
    return [
        *(Sample(meshed(line(count, GAMMA, servers=2))) for count in (3, 40, most)),
        *(Sample(line(count, GAMMA)) for count in (3, 100)),
    ]


SAMPLES: dict[str, list[Sample]] = {
    "jackson": [
        Sample(line(3), BOTH),
        Sample(line(30), FEW),
        Sample(meshed(line(5, servers=2)), FEW),
        Sample(meshed(line(200, servers=2)), FEW),
        Sample(line(2000)),
    ],
    "mva": _product_form(2_000_000),
    "convolution": _product_form(30_000),
    "fork_join": [
        Sample(forked(line(1), 2)),
        Sample(forked(line(1, synchronizing_queues=False), 3, erlang(8))),
        Sample(forked(closed(4, 200, servers="infinite"), 3)),
    ],
    "fork_join_decomposition": [
        Sample(forked(line(count), branches, service))
        for count, branches, service in ((2, 3, EXPONENTIAL), (10, 4, LOGNORMAL), (100, 3, GAMMA))
    ],
    "fork_join_marie": [
        Sample(forked(closed(count, population, GAMMA), 3, GAMMA))
        for count, population in ((2, 4), (4, 20), (4, 200))
    ],
    "fork_join_flow_equivalent": [
        Sample(forked(closed(count, population), 3))
        for count, population in ((2, 4), (10, 40), (4, 800))
    ],
    "markov_chain": [
        Sample(closed(3, 4, capacity=3) | {"blocking": "after_service"}, FEW),
        Sample(closed(4, 8, erlang(2))),
        Sample(meshed(closed(4, 30))),
        Sample(line(2, capacity=60) | {"blocking": "after_service"}, FEW),
        Sample(line(5, capacity=4) | {"blocking": "after_service"}),
    ],
    "bottleneck_decomposition": _general_open(200),
    "qna": _general_open(1500),
    "linearizer": [*_large_closed(10), Sample(closed(6, 30, GAMMA))],
    "schweitzer": [*_large_closed(40), Sample(closed(6, 30, GAMMA))],
    "bounds": _large_closed(100),
    "balanced_product_form": _closed_blocking("after_service") + _closed_blocking("repeat_random"),
    "akyildiz": _closed_blocking("after_service"),
    "closed_maximum_entropy": _closed_blocking("repeat_random", GAMMA),
    "rejection_decomposition": _open_blocking("reject"),
    "line_decomposition": _open_blocking("after_service", tandem=True),
    "blocking_decomposition": _open_blocking("repeat_random"),
    "open_maximum_entropy": _open_blocking("repeat_random"),
    # It does not settle on the longest line.
    "holding_nodes": _open_blocking("after_service", tandem=True)[:-1],
    "chain": [
        Sample(grid(2, 3), BOTH),
        Sample(grid(15, 15), BOTH),
        Sample(grid(70, 70), FEW),
        Sample(grid(1, 10_000)),
        *(Sample(absorbing(grid(side, side))) for side in (2, 40)),
        *(Sample(dense(count)) for count in (5, 60, 400)),
    ],
    "birth_death": [Sample(ladder(10), BOTH), Sample(ladder(2000), BOTH), Sample(ladder(100_000))],
}
