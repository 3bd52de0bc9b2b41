"""The fixed point of a decomposition: flows pass downstream, and delays pass back up."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import inner, kernel, warm_up
from solvers.networks.open_blocking.isolated import (
    Occupancy,
    bounded,
    entropy_shape,
    geometric_shape,
    unbounded,
)

REJECT, AFTER_SERVICE, BEFORE_SERVICE, REPEAT_RANDOM, REPEAT_FIXED = range(5)
# Rates stay finite while the estimates that they come from still disagree.
LEAST_ROOM = 1e-12
LEAST_FREE = 1e-6

_GIVEN = ("servers", "capacity", "mean", "scv", "outside", "outside_scv", "feedback", "exit")
_FOUND = (
    "feeders",  # servers upstream that can be held for it
    "inflow",  # customers bound for it from other stations, in one time unit
    "offered",  # their rate while none is held, or that of their attempts
    "arrival_scv",
    "stay",  # the time for which a customer takes a server: repeats and blocking included
    "stay_scv",
    "blocked",  # the part of that time that is blocked
    "draws",  # destinations drawn in that time
    "flow",  # customers who leave it in one time unit
    "departure_scv",
    "empty",
    "full",
    "room",
    "waiting",
    "delay",  # the mean time for which a customer bound for it is held
)
STATION = np.dtype(
    [(name, "f8") for name in (*_GIVEN, *_FOUND)]
    + [(name, "i8") for name in ("rule", "in_start", "in_end", "out_start", "out_end")]
)
LINK = np.dtype([("source", "i8"), ("target", "i8"), ("chance", "f8")])
Records = NDArray[Any]


@inner
def _gather(stations: Records, incoming: Records, index: int, entropy: bool, stride: float) -> None:
    """Merge the streams that come to a station. Its offered rate moves by a share, `stride`."""
    station = stations[index]
    inflow, spread, bursts = 0.0, 0.0, 0.0
    for position in range(station["in_start"], station["in_end"]):
        link = incoming[position]
        source = stations[link["source"]]
        share = link["chance"] * source["draws"]
        if station["rule"] == REPEAT_RANDOM:
            share *= max(station["room"], LEAST_ROOM)
        flow, scv = source["flow"] * share, 1 + share * (source["departure_scv"] - 1)
        inflow, spread, bursts = inflow + flow, spread + flow * scv, bursts + flow / (1 + scv)
    if station["rule"] == REJECT:
        free = 1.0
    elif station["rule"] >= REPEAT_RANDOM or entropy:
        free = max(station["room"], LEAST_ROOM)
    else:
        free = max(1 - inflow * station["delay"] / station["feeders"], LEAST_FREE)
    station["inflow"] = inflow
    station["offered"] = stride * inflow / free + (1 - stride) * station["offered"]
    outside, outside_scv = station["outside"], station["outside_scv"]
    if inflow + outside > 0 and entropy:
        station["arrival_scv"] = (inflow + outside) / (bursts + outside / (1 + outside_scv)) - 1
    elif inflow + outside > 0:
        station["arrival_scv"] = (spread + outside * outside_scv) / (inflow + outside)


@inner
def _stretch(stations: Records, outgoing: Records, index: int) -> None:
    """Add to a station's service what its full destinations cost it."""
    station = stations[index]
    passing, repeats, blocked, spread = station["exit"], 0.0, 0.0, 0.0
    for position in range(station["out_start"], station["out_end"]):
        chance, target = outgoing[position]["chance"], stations[outgoing[position]["target"]]
        room, delay = max(target["room"], LEAST_ROOM), target["delay"]
        passing += chance * (room if target["rule"] == REPEAT_RANDOM else 1.0)
        if target["rule"] == REPEAT_FIXED:
            repeats += chance * target["full"] / room
        if target["rule"] == BEFORE_SERVICE and station["flow"] > 0:
            # A server left empty is not held if room appears before its next customer does.
            rate = station["outside"] + station["offered"]
            left_empty = min(rate * station["empty"] / station["flow"], 1.0)
            delay *= 1 - left_empty * target["servers"] / (
                target["servers"] + rate * target["stay"]
            )
        blocked += chance * delay
        spread += chance * delay * target["stay_scv"]
    services = (1 + repeats) / passing
    serving, blocked = station["mean"] * services, blocked / passing
    serving_scv = 1 + (station["scv"] - 1) / services
    station["draws"], station["blocked"], station["stay"] = 1 / passing, blocked, serving + blocked
    station["stay_scv"] = (serving * serving_scv + spread / passing) / (serving + blocked)


@inner
def _solve(stations: Records, index: int, entropy: bool) -> float:
    """Solve a station on its own, and return the relative change in its flow and its line."""
    station = stations[index]
    servers, capacity, stay = station["servers"], station["capacity"], station["stay"]
    rate = station["outside"] + station["offered"]
    load = rate * stay / servers
    if entropy:
        shape = entropy_shape(load, servers, station["arrival_scv"], station["stay_scv"])
    else:
        shape = geometric_shape(load, servers, station["arrival_scv"], station["stay_scv"])
    extended = station["rule"] == AFTER_SERVICE and not entropy
    feeders = station["feeders"] if extended else 0.0
    if capacity < math.inf:
        top = capacity + (extended and station["outside"] == 0)
        found = bounded(shape, servers, capacity, top, feeders, station["offered"] * stay / servers)
        flow = rate * found.room
    elif servers < math.inf and load < 1:
        found, flow = unbounded(shape, servers), rate
    else:
        found, flow = Occupancy(0.0, 0.0, 1.0, 0.0, 0.0), min(rate, servers / stay)
    if extended:
        passed = station["offered"] * max(1 - found.held / feeders, LEAST_ROOM)
        flow = station["outside"] * found.room + passed
        station["delay"] = found.held / passed if passed > 0 else 0.0
    elif station["rule"] == BEFORE_SERVICE:
        station["delay"] = found.full / flow if flow > 0 else 0.0
    elif station["rule"] == AFTER_SERVICE:
        residual = stay * (1 + station["stay_scv"]) / (2 * servers)
        station["delay"] = residual * found.full / max(found.room, LEAST_ROOM)
    change = abs(flow - station["flow"]) / flow if flow > 0 else 0.0
    change += abs(found.waiting - station["waiting"]) / (1 + found.waiting)
    station["flow"], station["waiting"], station["empty"] = flow, found.waiting, found.empty
    station["full"], station["room"] = found.full, found.room
    busy, arrival_scv = min(flow * stay / servers, 1.0), station["arrival_scv"]
    if entropy:
        admitted_scv = found.full + found.room * arrival_scv
        station["departure_scv"] = busy**2 * station["stay_scv"] + (1 - busy) * (
            admitted_scv + busy
        )
    else:
        served_scv = 1 + (station["scv"] - 1) / (station["draws"] * math.sqrt(servers))
        station["departure_scv"] = busy**2 * served_scv + (1 - busy**2) * arrival_scv
    return change


@kernel
def sweep(
    stations: Records,
    incoming: Records,
    outgoing: Records,
    entropy: bool,
    stride: float,
    most: int,
    goal: float,
) -> bool:
    """Sweep down and back, `most` times at most. Return whether every change fell below `goal`."""
    count = len(stations)
    for _ in range(most):
        change = 0.0
        for step in range(2 * count):
            index = step if step < count else 2 * count - 1 - step
            _stretch(stations, outgoing, index)
            if step < count:
                _gather(stations, incoming, index, entropy, stride)
            change += _solve(stations, index, entropy)
        if change < goal * count:
            return True
    return False


@warm_up
def _warm() -> None:
    sweep(np.zeros(0, STATION), np.zeros(0, LINK), np.zeros(0, LINK), False, 1.0, 1, 1.0)
