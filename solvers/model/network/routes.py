"""Turns `routing`, `visits` or the listed order into a route, and refuses those that are broken."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from solvers.model.fields import ROUNDING, refuse
from solvers.model.network.resolved import Mask, Origin, Route
from solvers.model.validation import echo, suggestion


@dataclass(frozen=True, kw_only=True)
class StatedRoute:
    """What a request says of the way that one class takes, station by station."""

    names: Sequence[str]
    routing: Sequence[Mapping[str, float] | None]
    visits: Sequence[float | None]
    reference: str | None
    origin: Origin

    def name(self, station: int) -> str:
        return echo(self.names[station])


def closed_route(stated: StatedRoute) -> Route:
    """The route of a class whose customers never leave."""
    routed, counted = _first_given(stated.routing), _first_given(stated.visits)
    if routed is not None and counted is not None:
        refuse(
            f"Station {stated.name(counted)} has `visits` and station {stated.name(routed)} has "
            "`routing`. Give one or the other for the whole network.",
            *stated.origin.path("visits", counted),
        )
    if counted is not None:
        return _by_visits(stated, counted)
    return _in_listed_order(stated) if routed is None else _by_routing(stated)


def _first_given(values: Sequence[object]) -> int | None:
    return next((station for station, value in enumerate(values) if value is not None), None)


def _in_listed_order(stated: StatedRoute) -> Route:
    count = len(stated.names)
    steps = np.arange(count + 1)
    ring = csr_array((np.ones(count), steps[1:] % count, steps), shape=(count, count))
    visited = np.ones(count, dtype=bool)
    return Route(
        reference=_reference(stated, visited), visited=visited, routing=ring, visits=np.ones(count)
    )


def _by_visits(stated: StatedRoute, counted: int) -> Route:
    if None in stated.visits:
        station = stated.visits.index(None)
        refuse(
            f"Station {stated.name(station)} has no `visits`, though {stated.name(counted)} has. "
            "Give them for every station, with 0 where no one comes.",
            *stated.origin.path("visits", station),
        )
    if stated.reference is not None:
        refuse(
            "`visits` already says what a cycle is, so `reference` would have no effect. "
            "Leave it out, or give `routing`.",
            *stated.origin.path("reference"),
        )
    visits = np.array(stated.visits, dtype=float)
    visited = visits > 0
    if not visited.any():
        refuse(
            f"Station {stated.name(counted)} has 0 visits, as has every other, so customers have "
            "nowhere to go. Give at least one station visits above 0.",
            *stated.origin.path("visits", counted),
        )
    return Route(reference=_reference(stated, visited), visited=visited, visits=visits)


def _by_routing(stated: StatedRoute) -> Route:
    routing = _routing_matrix(stated)
    visited = _recurrent(stated, routing)
    return Route(reference=_reference(stated, visited), visited=visited, routing=routing)


def _routing_matrix(stated: StatedRoute) -> csr_array:
    index = {name: station for station, name in enumerate(stated.names)}
    shares: list[float] = []
    targets: list[int] = []
    ends = [0]
    for station, row in enumerate(stated.routing):
        if row:
            total = _row_total(stated, station, row, index)
            shares += [share / total for share in row.values() if share]
            targets += [index[name] for name, share in row.items() if share]
        ends.append(len(targets))
    if not targets:
        _refuse_leak(stated, _first_given(stated.routing) or 0, 0)
    return csr_array((shares, targets, ends), shape=(len(index), len(index)))


def _row_total(
    stated: StatedRoute, station: int, row: Mapping[str, float], index: Mapping[str, int]
) -> float:
    """The sum of a row that names known stations and is 1 but for rounding."""
    for name in row:
        if name not in index:
            refuse(
                f"Station {stated.name(station)} routes to {echo(name)}, and there is no such "
                f"station. {suggestion(name, stated.names)}",
                *stated.origin.path("routing", station),
                name,
            )
    total = math.fsum(row.values())
    if total > 1 + ROUNDING:
        refuse(
            f"The routing of station {stated.name(station)} sums to {total:.6g}, which is above 1. "
            "Make it sum to 1.",
            *stated.origin.path("routing", station),
        )
    if total < 1 - ROUNDING:
        _refuse_leak(stated, station, total)
    return total


def _refuse_leak(stated: StatedRoute, station: int, total: float) -> NoReturn:
    refuse(
        f"The routing of station {stated.name(station)} sums to {total:.6g}, so customers would "
        "leave the network there, and a `population` never leaves. Give it `routing` that sums "
        "to 1.",
        *stated.origin.path("routing", station),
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
        refuse(
            f"The network falls into separate parts: no customer can get from {stated.name(first)} "
            f"to {stated.name(other)} or back, so the answer would depend on where each starts. "
            "Join the parts by `routing`, or solve each as its own network.",
            *stated.origin.path("routing", other),
        )
    return recurrent


def _reference(stated: StatedRoute, visited: Mask) -> int:
    first = int(visited.argmax())
    if stated.reference is None:
        return first
    path = stated.origin.path("reference")
    if stated.reference not in stated.names:
        hint = suggestion(stated.reference, stated.names)
        refuse(f"There is no station {echo(stated.reference)}. {hint}", *path)
    station = stated.names.index(stated.reference)
    if not visited[station]:
        refuse(
            f"No customer comes back to station {stated.name(station)}, so no cycle can end "
            f"there. Name one that is visited, such as {stated.name(first)}.",
            *path,
        )
    return station
