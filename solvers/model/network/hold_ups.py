"""Finds where the rest of a network makes customers wait who would otherwise start at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.model.network.parts import NetworkStation
from solvers.model.network.resolved import CustomerClass, Node


class _HeldUpStation(NetworkStation):
    """One where patience can run out, whatever its own servers and discipline."""

    @property
    def sheds_load(self) -> bool:
        return True


def with_hold_ups(nodes: Sequence[Node], classes: Sequence[CustomerClass]) -> tuple[Node, ...]:
    """The nodes, with each `station` saying truly whether its customers can abandon."""
    impatient = {at for customers in classes for at in customers.patience}
    multiplying = [at for at, node in enumerate(nodes) if node.multiplication > 1]
    get_copies = {to for c in classes for at in multiplying for to in _next_stops(c, at)}
    found = list(nodes)
    for at in impatient:
        node, given = nodes[at], nodes[at].station
        if given.sheds_load:
            continue
        rules = {nodes[to].blocking for c in classes for to in _next_stops(c, at) if to != at}
        if (
            "before_service" in rules
            # A blocked server is neither shared nor taken over.
            or ("after_service" in rules and given.has_line)
            or (at in get_copies and node.order == "lcfs_preemptive")
        ):
            held_up = _HeldUpStation.model_construct(given.model_fields_set, **dict(given))
            found[at] = replace(node, station=held_up)
    return tuple(found)


def _next_stops(customers: CustomerClass, at: int) -> list[int]:
    """With `visits` alone, any station on the way may come next."""
    route = customers.route
    if not route.visited[at]:
        return []
    if route.routing is None:
        return np.flatnonzero(route.visited).tolist()
    if customers.think_time and at == route.reference:
        return []
    start, end = route.routing.indptr[at : at + 2]
    return list(route.routing.indices[start:end])
