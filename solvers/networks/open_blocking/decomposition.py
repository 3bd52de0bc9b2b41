"""Runs the sweeps until they settle, and estimates how long that takes."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from solvers.method import Solution
from solvers.model.errors import NotConverged
from solvers.model.network import Network, Node, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.stability import require_stable
from solvers.model.validation import echo
from solvers.networks.deadlock import require_no_deadlock
from solvers.networks.open_blocking import sweeps
from solvers.networks.open_blocking.layout import (
    downstream_order,
    holds_up,
    place_count,
    records_of,
)
from solvers.networks.open_blocking.measures import solution_of
from solvers.networks.open_blocking.sweeps import Records
from solvers.pace import SLICE_SECONDS
from solvers.work import Progress

# The mean relative change in a sweep at which the stations have settled.
TOLERANCE = 1e-10
# The share by which a station's flows in and out may then differ.
IMBALANCE = 1e-4
# The chance of a full station past which holding nodes are far off.
OFTEN_FULL = 0.1
# Time lost to full stations, over time idle, past which an unlimited line can be far off.
LOST_OF_SPARE = 0.25
STATE_SECONDS, STATION_SECONDS, LAYOUT_SECONDS = 1e-8, 2e-7, 3e-5
MOST_SLICES, MOST_SWEEPS_IN_SLICE, SWEEPS_WATCHED = 30, 5000, 8


def cost(model: Network, request: SolveRequest) -> float:
    """A change crosses a line as if by diffusion, so the sweeps grow with its length squared."""
    network = model.resolved
    rounds = 7 + min(_blocking_length(network), 150) ** 2 / 5
    return 8e-4 + len(network.stations) * LAYOUT_SECONDS + rounds * _sweep_seconds(network)


def _blocking_length(network: ResolvedNetwork) -> float:
    """About how many stations in a row hold each other up."""
    customers = network.classes[0]
    rate, often_full = customers.arrival_rate, 0
    for index, service in customers.service.items():
        node = network.stations[index]
        if node.capacity and holds_up(node):
            load = min(rate * service.mean / node.servers, 1)
            often_full += load ** (node.capacity - node.servers + 1) > 1e-3
    entries = list(customers.arrivals)
    steps = dijkstra(customers.route.routing, indices=entries, unweighted=True, min_only=True)
    return min(often_full, float(steps[np.isfinite(steps)].max()))


def decompose(
    model: Network, request: SolveRequest, progress: Progress, *, entropy: bool
) -> Solution:
    network = model.resolved
    require_no_deadlock(network)
    order = downstream_order(network)
    stations, incoming, outgoing = records_of(network, order)
    most = min(math.ceil(SLICE_SECONDS / _sweep_seconds(network)), MOST_SWEEPS_IN_SLICE)
    stride = 1.0

    def sweep(times: int) -> bool:
        return sweeps.sweep(stations, incoming, outgoing, entropy, stride, times, TOLERANCE)

    for done in range(MOST_SLICES):
        if sweep(most):
            for index, found in zip(order, stations, strict=True):
                _require_keeping_up(network.stations[index], found)
            if _is_balanced(stations):
                solution = solution_of(network, order, stations)
                solution.warnings += _holding_warnings(stations) if entropy else []
                solution.warnings += _overload_warnings(network, order, stations)
                return solution
            break
        if _swings(stations, sweep):
            stride /= 2
        progress(done / MOST_SLICES)
    raise NotConverged(
        "The flows between the stations did not settle, as happens when equal bottlenecks have "
        "much room between them. Send the model to /v1/simulate."
    )


def _swings(stations: Records, sweep: Callable[[int], bool]) -> bool:
    """Whether the flows overshoot and turn back, where slow ones would creep one way."""
    flows = [stations["flow"].copy()]
    for _ in range(SWEEPS_WATCHED):
        sweep(1)
        flows.append(stations["flow"].copy())
    travelled = np.abs(np.diff(flows, axis=0)).sum()
    return bool(travelled > 2 * np.abs(flows[-1] - flows[0]).sum())


def _sweep_seconds(network: ResolvedNetwork) -> float:
    return place_count(network) * STATE_SECONDS + len(network.stations) * STATION_SECONDS


def _require_keeping_up(node: Node, found: Any) -> None:
    if node.capacity is None:
        place = f"Station {echo(node.name)}"
        if found["stay"] * (1 - found["feedback"]) > found["mean"] * (1 + 1e-9):
            place += ", with the time that it is estimated to lose to full stations,"
        work = float((found["outside"] + found["inflow"]) * found["stay"])
        require_stable(work, node.station, place=place, at=node.pointer)


def _overload_warnings(
    network: ResolvedNetwork, order: list[int], stations: Records
) -> Iterator[str]:
    """For a line with no limit, whose length hangs on the estimate of its hold-ups."""
    for index, found in zip(order, stations, strict=True):
        node = network.stations[index]
        if node.capacity is None:
            share = found["flow"] / found["servers"]
            lost = share * (found["stay"] - found["mean"] / (1 - found["feedback"]))
            idle = 1 - share * found["stay"]
            if lost > LOST_OF_SPARE * idle:
                yield (
                    f"Station {echo(node.name)} is estimated to lose {lost:.0%} of its time to "
                    f"full stations, and to have {idle:.0%} to spare. If it loses more, its line "
                    'can be many times longer, or grow without end. To check, add "verify": true.'
                )


def _holding_warnings(stations: Records) -> list[str]:
    if not (stations["full"][stations["rule"] == sweeps.AFTER_SERVICE] > OFTEN_FULL).any():
        return []
    return [
        "A station is often full, where this method overstates blocking and can miss half the "
        "throughput. Leave `method` out, or send the model to /v1/simulate."
    ]


def _is_balanced(stations: Records) -> bool:
    passing = np.where(stations["rule"] == sweeps.REJECT, stations["room"], 1.0)
    admitted = stations["outside"] * stations["room"] + stations["inflow"] * passing
    return bool(np.allclose(admitted, stations["flow"], rtol=IMBALANCE, atol=0))
