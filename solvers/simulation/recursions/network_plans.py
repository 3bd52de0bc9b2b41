"""Which recursion fits a network, and its tables."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NoReturn

import numpy as np

from solvers.model.errors import Deadlock, NoMethod
from solvers.model.network import Node, ResolvedNetwork
from solvers.model.validation import echo
from solvers.simulation.placement import placements
from solvers.simulation.recursions import closed_line, convoy, open_line, routed
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.routed import OUT
from solvers.simulation.recursions.steps import Draws, Filler
from solvers.simulation.traffic import ways_on

# Each station has its own blocks of variates and stays, and a ring as long as its buffer.
MOST_STATIONS = 128
MOST_IN_RING = 16_384


def refuse(what: str, pointer: str) -> NoReturn:
    raise NoMethod(
        f"The `recursion` engine cannot honour {what}. Use `events` or `auto`.", pointer=pointer
    )


class OpenLinePlan:
    in_order = True
    seconds_to_start = 0.0

    def __init__(self, network: ResolvedNetwork, line: list[int]) -> None:
        self.stations, self.entries = line, line[:1]
        nodes = [network.stations[at] for at in line]
        stages = [
            (node.servers, after.capacity or 0, after.blocking == "before_service")
            for node, after in pairwise(nodes)
        ]
        self._stages = np.array([*stages, (nodes[-1].servers, 0, 0)], open_line.STAGE)
        self._capacity = nodes[0].capacity or 0
        self._overtakes = nodes[-1].servers > 1 and network.classes[0].service[line[-1]].scv > 0
        self.seconds_per_visit = 3.5e-9
        if self._overtakes:
            self.seconds_per_visit = 1e-8 + _overtaking(network, line[-1]) / len(line)

    def start(
        self, fillers: Sequence[Filler], ledgers: Sequence[Ledger], tie: float
    ) -> open_line.OpenLine:
        line = open_line.OpenLine if self._overtakes else convoy.OrderedLine
        return line(self._stages, self._capacity, Draws(fillers), ledgers, tie)


class ClosedLinePlan:
    entries = ()
    in_order = False
    seconds_per_visit = 2e-8

    def __init__(self, network: ResolvedNetwork, line: list[int]) -> None:
        self.stations = line
        self.seconds_to_start = 2e-4 * len(line)
        nodes, initial = [network.stations[at] for at in line], _initial(network)[line]
        stages, needs = [], {}
        for at, node in enumerate(nodes):
            onward = (at + 1) % len(line)
            after = nodes[onward]
            room = after.capacity - initial[onward] if after.capacity else -1
            servers = min(node.servers, network.classes[0].population)
            stages.append((at, servers, initial[at], room, after.blocking == "before_service"))
            needs[at] = [(at - 1) % len(line)] * int(initial[at] == 0) + [onward] * int(room == 0)
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError:
            raise _deadlock(nodes) from None
        self._stages = np.array(stages, closed_line.STAGE)[order]

    def start(
        self, fillers: Sequence[Filler], ledgers: Sequence[Ledger], tie: float
    ) -> closed_line.ClosedLine:
        return closed_line.ClosedLine(self._stages, Draws(fillers), ledgers, tie)


class RoutedPlan:
    in_order = False

    def __init__(self, network: ResolvedNetwork, routes: list[list[int]]) -> None:
        customers, unlimited = network.classes[0], 2**62
        self.stations, self.entries = range(len(routes)), sorted(customers.arrivals)
        self._routes = np.concatenate(routes, dtype=np.int64)
        table = self._table = np.zeros(len(routes), routed.STATION)
        table["servers"] = np.minimum(network.servers, unlimited)
        table["capacity"] = [node.capacity or unlimited for node in network.stations]
        table["unplaced"], table["length"] = _initial(network), list(map(len, routes))
        table["route"] = np.cumsum(table["length"]) - table["length"]
        table["closes"][customers.route.reference] = not customers.is_open
        overtaking = max(_overtaking(network, at) for at in self.stations)
        self.seconds_per_visit = 4e-8 + 3e-9 * len(routes) + overtaking
        self.seconds_to_start = self.seconds_per_visit * int(table["unplaced"].sum())

    def start(
        self, fillers: Sequence[Filler], ledgers: Sequence[Ledger], tie: float
    ) -> routed.Routed:
        return routed.Routed(self._table, self._routes, self.entries, Draws(fillers), ledgers, tie)


def plan_network(network: ResolvedNetwork) -> OpenLinePlan | ClosedLinePlan | RoutedPlan:
    customers = network.classes[0]
    if customers.think_time:
        refuse("a think time", customers.origin.pointer("think_time"))
    if len(network.stations) > MOST_STATIONS:
        refuse(f"more than {MOST_STATIONS} stations", "/model/stations")
    routes = [_route(network, at) for at in range(len(network.stations))]
    line = _line(network, routes)
    obstacle = _obstacle(network, line) if line else ("anywhere but in a line of stations", "")
    if line and not obstacle:
        return (OpenLinePlan if customers.is_open else ClosedLinePlan)(network, line)
    for at, node in enumerate(network.stations):
        if node.blocking and obstacle:
            refuse(f"blocking {obstacle[0]}", obstacle[1] or f"{node.pointer}/capacity")
        if _most_busy(network, at) > MOST_IN_RING:
            refuse(f"more than {MOST_IN_RING:,} busy servers", f"{node.pointer}/servers")
    return RoutedPlan(network, routes)


def _route(network: ResolvedNetwork, at: int) -> list[int]:
    """A station's destinations, in turn."""
    node, route = network.stations[at], network.classes[0].route
    if route.routing is None:
        refuse("`visits` in place of a route", f"{node.pointer}/visits")
    if not route.visited[at]:
        refuse("a station that no one comes to", node.pointer)
    targets = node.sequence or ways_on(network.classes[0], at)
    if len(targets) > 1 and not node.sequence:
        refuse("routing by chance", f"{node.pointer}/routing")
    return [OUT if to is None else to for to in targets]


def _line(network: ResolvedNetwork, routes: list[list[int]]) -> list[int]:
    """All the stations in series from the entry or the reference, if that is what they form."""
    customers = network.classes[0]
    if len(customers.arrivals) > 1 or any(len(set(route)) > 1 for route in routes):
        return []
    line = [min(customers.arrivals, default=customers.route.reference)]
    while (following := routes[line[-1]][0]) not in (OUT, *line):
        line.append(following)
    closed_well = following == (OUT if customers.is_open else line[0])
    return line if closed_well and len(line) == len(routes) else []


def _obstacle(network: ResolvedNetwork, line: list[int]) -> tuple[str, str] | None:
    """What keeps the equations of a line from holding, and its field."""
    customers = network.classes[0]
    if customers.population > MOST_IN_RING:
        return f"with a population above {MOST_IN_RING:,}", "/model/population"
    for at, onward in zip(line, [*line[1:], line[0]], strict=True):
        node, is_last = network.stations[at], customers.is_open and at == line[-1]
        if customers.is_open and node.station.initial_customers:
            return "with customers present at time 0", f"{node.pointer}/initial_customers"
        if customers.is_open and max(node.servers, node.capacity or 0) > MOST_IN_RING:
            return f"at a station with over {MOST_IN_RING:,} places", node.pointer
        holds = network.stations[onward].blocking == "before_service"
        if node.servers > 1 and not is_last and (customers.service[at].scv > 0 or holds):
            return "where customers can overtake each other", f"{node.pointer}/servers"
    return None


def _initial(network: ResolvedNetwork) -> np.typing.NDArray[np.int64]:
    counts = np.zeros(len(network.stations), np.int64)
    for placement in placements(network):
        assert placement.station is not None
        counts[placement.station] += placement.customers
    return counts


def _most_busy(network: ResolvedNetwork, at: int) -> float:
    """About how many servers work at once."""
    customers, node = network.classes[0], network.stations[at]
    if not customers.is_open:
        return min(node.servers, customers.population)
    load = customers.arrival_rate * customers.service[at].mean
    return min(node.servers, load + node.station.initial_customers)


def _overtaking(network: ResolvedNetwork, at: int) -> float:
    """What it costs to keep a station's departures sorted."""
    return 1e-9 * _most_busy(network, at) + 1e-8 * (network.stations[at].servers > 1)


def _deadlock(nodes: Sequence[Node]) -> Deadlock:
    return Deadlock(
        f"Stations {' → '.join(echo(node.name) for node in (*nodes, nodes[0]))} are all full from "
        "the start, so no customer can move on. Raise a capacity, or lower the population.",
        pointer=f"{nodes[0].pointer}/capacity",
    )
