"""Holds each closed class to its population: all have room, and no one is lost."""

import math
from collections.abc import Sequence
from dataclasses import replace

from solvers.model.fields import refuse
from solvers.model.network.resolved import CustomerClass, Node


def conserved(customers: CustomerClass, nodes: Sequence[Node]) -> CustomerClass:
    """Refuse a class that could lose customers. One with nowhere to go is left no patience."""
    if customers.is_open:
        return customers
    for at in customers.service:
        _require_no_exit(customers, at, nodes[at])
    if customers.think_time:
        return customers
    for at in customers.service:
        _require_no_loss(customers, at, nodes[at])
    _require_room(customers, nodes)
    # What patience is left could run out only in the crowd with which a simulation starts.
    return replace(customers, patience={}) if customers.patience else customers


def _require_no_exit(customers: CustomerClass, at: int, node: Node) -> None:
    origin = customers.origin
    if None not in node.sequence or "visits" in origin.maps:
        return
    if origin.path("routing", at)[-1] == "route_sequence":
        detail = "A `population` never leaves the network. Name a station."
        refuse(detail, "stations", at, "route_sequence", node.sequence.index(None))


def _require_no_loss(customers: CustomerClass, at: int, node: Node) -> None:
    losses = {
        "patience": at in customers.patience and node.station.can_abandon,
        "balking": node.station.balking,
        "blocking": node.blocking == "reject",
    }
    for field in (field for field, loses in losses.items() if loses):
        refuse(
            "This makes customers leave, and a `population` never does. With a `think_time`, "
            "they would go back to it and start a new cycle: give one, or change this.",
            *customers.origin.path(field, at),
        )


def _require_room(customers: CustomerClass, nodes: Sequence[Node]) -> None:
    room = sum(nodes[at].station.capacity or math.inf for at in customers.service)
    if customers.population > room:
        refuse(
            f"The stations on their way hold only {room} customers in all. Lower this, raise a "
            "`capacity`, or give a `think_time`.",
            *customers.origin.path("population"),
        )
