"""A closed network as arrays, and the way back from a method's estimate to the measures."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers import checks
from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.model.result import Measures
from solvers.networks.solution import add_only_class, bottleneck_of, unvisited_warnings
from solvers.networks.traffic.visits import mean_visits
from solvers.work import Progress

# Loads this close differ by what the balancing of the flows leaves.
TIE = 1e-7


@dataclass(frozen=True, kw_only=True)
class Loop:
    """The visited stations in order. A think time is one more, the last, with infinite servers."""

    population: int
    rule: str
    reference: int
    routing: Floats
    visits: Floats
    means: Floats
    scvs: Floats
    servers: Floats
    capacities: Floats
    """Infinite where a station is never full."""

    @cached_property
    def counts(self) -> Floats:
        return np.arange(self.population + 1.0)

    @cached_property
    def busy(self) -> Floats:
        """The servers in use, by station and number present."""
        return np.minimum(self.counts, self.servers[:, None])

    @cached_property
    def moves(self) -> Floats:
        """The routing without immediate feedback, which is never blocked."""
        return self.routing * (1 - np.eye(len(self.means)))

    def log_weights(self, loads: Floats) -> Floats:
        """Gordon and Newell's factors, given the logarithm of each station's demand."""
        return accumulated(loads[:, None] - np.log(self.busy[:, 1:]))


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What a method finds, by station of the loop."""

    flows: Floats
    present: Floats
    serving: Floats
    """The mean number of servers at work, on repeated services too."""
    blocked: Floats | None
    """The mean number of servers held; None if the method cannot tell them from the line."""


def accumulated(steps: Floats) -> Floats:
    """Log weights from the logarithms of the ratios between neighbours."""
    return np.concatenate([np.zeros((len(steps), 1)), steps.cumsum(axis=1)], axis=1)


def loop_of(network: ResolvedNetwork, progress: Progress) -> Loop:
    (customers,) = network.classes
    assert customers.route.routing is not None
    kept = np.flatnonzero(network.visited).tolist()
    nodes = [network.stations[index] for index in kept]
    routing = customers.route.routing[kept][:, kept].toarray()
    reference = kept.index(customers.route.reference)
    rows = [
        (visits, customers.service[index].mean, customers.service[index].scv, node.servers)
        for index, node, visits in zip(
            kept, nodes, mean_visits(customers, progress)[kept], strict=True
        )
    ]
    capacities = [node.capacity or math.inf for node in nodes]
    if customers.think_time:
        routing = np.pad(routing, (0, 1))
        routing[-1], routing[reference] = routing[reference], np.eye(len(routing))[-1]
        rows.append((1.0, customers.think_time, 1.0, math.inf))
        capacities.append(math.inf)
    visits, means, scvs, servers = np.array(rows, dtype=float).T
    return Loop(
        population=customers.population,
        rule=next(node.blocking for node in nodes if node.blocking),
        reference=reference,
        routing=routing,
        visits=visits,
        means=means,
        scvs=scvs,
        servers=servers,
        capacities=np.array(capacities, dtype=float),
    )


def spilled(loop: Loop, present: Floats, excess: Floats) -> Floats:
    """Moves the excess, and all else past a capacity, upstream in proportion to the flows."""
    inflows = loop.visits[:, None] * loop.moves
    origins = inflows / inflows.sum(axis=0)
    full = present > loop.capacities
    while True:
        # A full station passes on all that it has no room for; the others keep what comes.
        passed = np.linalg.solve(
            np.eye(len(full)) - full[:, None] * origins,
            excess + np.where(full, present - loop.capacities, 0.0),
        )
        held: Floats = present + origins @ passed
        if not (held > loop.capacities)[~full].any():
            return np.minimum(held, loop.capacities)
        full |= held > loop.capacities


def solution_of(network: ResolvedNetwork, loop: Loop, found: Estimate) -> Solution:
    if not math.isclose(found.present.sum(), loop.population, rel_tol=1e-6):
        checks.fail(f"it accounts for {found.present.sum():.12g} of {loop.population} customers")
    cycles = float(found.flows[loop.reference])
    kept = [node for node, seen in zip(network.stations, network.visited, strict=True) if seen]
    unvisited = Measures(throughput=0.0, mean_in_system=0.0, mean_response_time=0.0, visits=0.0)
    own = {node.name: _station(loop, found, index) for index, node in enumerate(kept)}
    present = math.fsum(station["mean_in_system"] for station in own.values())
    system = Measures(
        throughput=cycles, mean_in_system=present, mean_response_time=present / cycles
    )
    if found.blocked is not None:
        waiting = math.fsum(station["mean_in_queue"] for station in own.values())
        system |= Measures(mean_in_queue=waiting, mean_wait=waiting / cycles)
    stations = {node.name: own.get(node.name, unvisited.copy()) for node in network.stations}
    solution = Solution(system, stations, unvisited_warnings(network))
    add_only_class(solution, network)
    if bottleneck := bottleneck_of(network, stations, tie=TIE):
        system["bottleneck"] = bottleneck
    return solution


def _station(loop: Loop, found: Estimate, index: int) -> Measures:
    flow, present, servers = found.flows[index], found.present[index], loop.servers[index]
    cycles, serving = found.flows[loop.reference], min(found.serving[index], servers, present)
    measures = Measures(
        throughput=flow,
        mean_in_system=present,
        mean_response_time=present / flow,
        visits=flow / cycles,
        mean_residence_time=present / cycles,
    )
    if servers < math.inf:
        measures["utilization"] = serving / servers
    if found.blocked is not None:
        blocked = min(found.blocked[index], min(servers, present) - serving)
        has_line = servers < min(loop.capacities[index], loop.population)
        waiting = max(present - serving - blocked, 0.0) * has_line
        measures |= Measures(mean_in_queue=waiting, mean_wait=waiting / flow)
        if servers < math.inf and loop.rule == "after_service":
            measures["blocked_share"] = blocked / servers
    return measures
