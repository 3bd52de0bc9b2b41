"""Turns `routing`, `visits` or the listed order into a route, and refuses those that are broken."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solvers.model.fields import ROUNDING, Floats, refuse
from solvers.model.network.resolved import Mask, Origin, Route
from solvers.model.validation import echo, no_such, suggestion

# In an open network, a row that falls short of 1 by less than this does so by binary rounding.
LEAST_EXIT = 1e-15


@dataclass(frozen=True, kw_only=True)
class StatedRoute:
    """What a request says of the way that one class takes, station by station."""

    names: Sequence[str]
    routing: Sequence[Mapping[str, float] | None]
    visits: Sequence[float | None]
    served: Mask
    """The stations for which the class has a service time."""
    entry_rates: Floats | None
    """None for a closed class."""
    multiplies: bool
    """Whether any station has a `multiplication`."""
    reference: str | None
    origin: Origin
    class_name: str | None

    def name(self, station: int) -> str:
        return echo(self.names[station])

    def refuse(self, detail: str, field: str, station: int | None = None, *more: str) -> NoReturn:
        lead = f"Class {echo(self.class_name)}: " if self.class_name else ""
        refuse(lead + detail, *self.origin.path(field, station), *more)


def route_of(stated: StatedRoute) -> Route:
    routed, counted = _first_given(stated.routing), _first_given(stated.visits)
    if routed is not None and counted is not None:
        stated.refuse(
            f"Station {stated.name(counted)} has `visits` and station {stated.name(routed)} has "
            "`routing`. Give one or the other for the whole network.",
            *("visits", counted),
        )
    if counted is not None:
        return _by_visits(stated, counted)
    if routed is None:
        return _in_listed_order(stated)
    if stated.entry_rates is None:
        return _closed_by_routing(stated)
    return _open_by_routing(stated, stated.entry_rates)


def _first_given(values: Sequence[object]) -> int | None:
    return next((station for station, value in enumerate(values) if value is not None), None)


def _in_listed_order(stated: StatedRoute) -> Route:
    count, stops = len(stated.names), np.flatnonzero(stated.served)
    if not stops.size:
        stated.refuse("No station has a service time. Give each its `service`.", "service", 0)
    if stated.entry_rates is None:
        ring = csr_array((np.ones(len(stops)), (stops, np.roll(stops, -1))), shape=(count, count))
        reference = _reference(stated, stated.served)
        visits = stated.served.astype(float)
        return Route(reference=reference, visited=stated.served, routing=ring, visits=visits)
    line = csr_array((np.ones(len(stops) - 1), (stops[:-1], stops[1:])), shape=(count, count))
    entered = np.cumsum(stated.entry_rates)
    visits = (stated.served | (stated.entry_rates > 0)) * entered / entered[-1]
    exits = (np.diff(line.indptr) == 0).astype(float)
    known = None if stated.multiplies else visits
    return Route(reference=0, visited=visits > 0, routing=line, exits=exits, visits=known)


def _by_visits(stated: StatedRoute, counted: int) -> Route:
    for station, given in enumerate(stated.visits):
        if given is None and stated.served[station] and "visits" not in stated.origin.maps:
            stated.refuse(
                f"Station {stated.name(station)} has no `visits`, though {stated.name(counted)} "
                "has. Give them for every station, with 0 where no one comes.",
                *("visits", station),
            )
    if stated.reference is not None:
        stated.refuse(
            "`visits` already says what a cycle is, so `reference` would have no effect. "
            "Leave it out, or give `routing`.",
            "reference",
        )
    visits = np.array([given or 0.0 for given in stated.visits])
    visited = visits > 0
    if not visited.any():
        stated.refuse(
            f"Station {stated.name(counted)} has 0 visits, as has every other, so customers have "
            "nowhere to go. Give at least one station visits above 0.",
            *("visits", counted),
        )
    return Route(reference=_reference(stated, visited), visited=visited, visits=visits)


def _closed_by_routing(stated: StatedRoute) -> Route:
    routing, _ = _routing_matrix(stated)
    if not routing.nnz:
        _refuse_leak(stated, _first_given(stated.routing) or 0, 0)
    visited = _recurrent(stated, routing)
    return Route(reference=_reference(stated, visited), visited=visited, routing=routing)


def _open_by_routing(stated: StatedRoute, entry_rates: Floats) -> Route:
    routing, exits = _routing_matrix(stated)
    visited = _reached(routing, entry_rates > 0)
    trapped = visited & ~_reached(routing.T, exits > 0)
    if trapped.any():
        station = int(trapped.argmax())
        stated.refuse(
            f"Customers who reach station {stated.name(station)} can never leave the network. "
            "Make the `routing` of a station on their way sum to less than 1: the rest leave.",
            *("routing", station),
        )
    return Route(reference=0, visited=visited, routing=routing, exits=exits)


def _reached(routing: csr_array, starts: Mask) -> Mask:
    if not starts.any():
        return starts
    steps = dijkstra(routing, indices=np.flatnonzero(starts), unweighted=True, min_only=True)
    return np.isfinite(steps)


def _routing_matrix(stated: StatedRoute) -> tuple[csr_array, Floats]:
    """The chances of going from one station to another, and of leaving."""
    index = {name: station for station, name in enumerate(stated.names)}
    shares: list[float] = []
    targets: list[int] = []
    ends, exits = [0], np.ones(len(index))
    for station, row in enumerate(stated.routing):
        if row:
            left = _left_over(stated, station, row, index)
            leaves = stated.entry_rates is not None and left > LEAST_EXIT
            exits[station], total = (left, 1.0) if leaves else (0.0, 1 - left)
            shares += [share / total for share in row.values() if share]
            targets += [index[name] for name, share in row.items() if share]
        ends.append(len(targets))
    links = np.array(shares), np.array(targets, dtype=np.int32), np.array(ends, dtype=np.int32)
    return csr_array(links, shape=(len(index), len(index))), exits


def _left_over(
    stated: StatedRoute, station: int, row: Mapping[str, float], index: Mapping[str, int]
) -> float:
    """What a row leaves of 1, once it is known to be sound."""
    for name in row:
        if name not in index:
            stated.refuse(
                f"Station {stated.name(station)} routes to {echo(name)}, and there is no such "
                f"station. {suggestion(name, stated.names)}",
                *("routing", station, name),
            )
    left = -math.fsum([-1, *row.values()])
    if left < -ROUNDING:
        stated.refuse(
            f"The routing of station {stated.name(station)} sums to {1 - left:.6g}, which is "
            f"above 1. Make it sum to 1{'' if stated.entry_rates is None else ' or less'}.",
            *("routing", station),
        )
    if left > ROUNDING and stated.entry_rates is None:
        _refuse_leak(stated, station, 1 - left)
    return left


def _refuse_leak(stated: StatedRoute, station: int, total: float) -> NoReturn:
    stated.refuse(
        f"The routing of station {stated.name(station)} sums to {total:.6g}, so customers would "
        "leave the network there, and a `population` never leaves. Give it `routing` that sums "
        "to 1.",
        *("routing", station),
    )


def _recurrent(stated: StatedRoute, routing: csr_array) -> Mask:
    """The one group of stations that customers end up in, wherever they start."""
    ways_out = np.diff(routing.indptr)
    dead_ends = routing.indices[ways_out[routing.indices] == 0]
    if dead_ends.size:
        _refuse_leak(stated, int(dead_ends.min()), 0)
    _, group = connected_components(routing, connection="strong")
    left = np.repeat(group, ways_out)
    passing = np.zeros(len(group), dtype=bool)
    passing[left[left != group[routing.indices]]] = True
    recurrent = (ways_out > 0) & ~passing[group]
    first = int(recurrent.argmax())
    apart = recurrent & (group != group[first])
    if apart.any():
        other = int(apart.argmax())
        stated.refuse(
            f"The network falls into separate parts: no customer can get from {stated.name(first)} "
            f"to {stated.name(other)} or back, so the answer would depend on where each starts. "
            "Join the parts by `routing`, or solve each as its own network.",
            *("routing", other),
        )
    return recurrent


def _reference(stated: StatedRoute, visited: Mask) -> int:
    first = int(visited.argmax())
    if stated.reference is None:
        return first
    if stated.reference not in stated.names:
        stated.refuse(no_such("station", stated.reference, stated.names), "reference")
    station = stated.names.index(stated.reference)
    if not visited[station]:
        stated.refuse(
            f"No customer comes back to station {stated.name(station)}, so no cycle can end "
            f"there. Name one that is visited, such as {stated.name(first)}.",
            "reference",
        )
    return station
