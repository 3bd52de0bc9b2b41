"""Works out what each station is to every class alike, its blocking rule included."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.model.fields import refuse
from solvers.model.network.hold_ups import with_hold_ups
from solvers.model.network.parts import NetworkStation
from solvers.model.network.resolved import Blocking, CustomerClass, Mask, Node
from solvers.model.validation import echo


def resolve_nodes(
    stations: Sequence[NetworkStation], classes: Sequence[CustomerClass], default: Blocking | None
) -> tuple[Node, ...]:
    places = {station.name: index for index, station in enumerate(stations)}
    fed = np.any([_fed_from_inside(customers) for customers in classes], axis=0)
    nodes = []
    for index, station in enumerate(stations):
        visitors = [customers for customers in classes if index in customers.service]
        ranked = len({customers.priority for customers in visitors}) > 1
        capacity = _capacity(station, visitors)
        blocking = _blocking(index, station, default) if capacity and fed[index] else None
        _check_visitors(index, station, visitors)
        node = Node(
            name=station.name,
            servers=station.server_count,
            order=station.order if ranked or not station.order.startswith("priority") else "fcfs",
            station=station,
            pointer=f"/model/stations/{index}",
            capacity=capacity,
            blocking=blocking,
            branches=tuple(station.branches or ()),
            synchronized=station.synchronizing_queues,
            multiplication=station.multiplication,
            sequence=tuple(places[to] if to else None for to in station.route_sequence or ()),
        )
        nodes.append(node)
    return with_hold_ups(nodes, classes)


def _most_present(visitors: Sequence[CustomerClass]) -> float:
    return sum(math.inf if customers.is_open else customers.population for customers in visitors)


def _capacity(station: NetworkStation, visitors: Sequence[CustomerClass]) -> int | None:
    binds = station.capacity is not None and station.capacity < _most_present(visitors)
    return station.capacity if binds else None


def _fed_from_inside(customers: CustomerClass) -> Mask:
    """The stations that a class can come to from another, or from its think time."""
    route = customers.route
    if not customers.is_open:
        return route.visited
    if route.routing is None:
        entries = customers.entry_rates > 0
        assert route.visits is not None
        only_entered = entries & (route.visits == 1) & (entries.sum() == 1)
        return route.visited & ~only_entered
    origins, targets = route.routing.nonzero()
    fed = np.zeros_like(route.visited)
    fed[targets[route.visited[origins] & (origins != targets)]] = True
    return fed


def _blocking(index: int, station: NetworkStation, default: Blocking | None) -> Blocking:
    rule = station.blocking or default
    if rule is None:
        refuse(
            f"Station {echo(station.name)} can be full when a customer comes from another. Say "
            "what happens then, here or for the whole network: reject, after_service, "
            "before_service, repeat_random or repeat_fixed.",
            *("stations", index, "blocking"),
        )
    return rule


def _check_visitors(index: int, station: NetworkStation, visitors: Sequence[CustomerClass]) -> None:
    threshold = (station.vacation and station.vacation.customers) or 0
    if 0 < (most := _most_present(visitors)) < threshold:
        refuse(
            f"Service would never start. Make this at most the {most} customers who come here.",
            *("stations", index, "vacation", "customers"),
        )
    for customers in visitors:
        if station.branches and station.name in customers.origin.maps.get("service", ()):
            detail = "This station's `branches` give all its service times. Leave this out."
            refuse(detail, *customers.origin.path("service", index))
        if station.multiplication != 1 and (
            not customers.is_open or customers.route.routing is None
        ):
            refuse(
                "Customers cannot multiply where a `population` or `visits` fixes their number.",
                *("stations", index, "multiplication"),
            )
