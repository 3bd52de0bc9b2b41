"""Closed networks with forks: every station becomes load-dependent, and the whole product form."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.method import Solution
from solvers.model.errors import NotConverged, TooLarge
from solvers.model.fields import Floats
from solvers.model.network import Network, Node, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.networks.fork_join.equivalent import anchored_rates, marie_rates, paired_rates
from solvers.networks.fork_join.longest import Moments
from solvers.networks.fork_join.stations import (
    drifts_apart,
    forked_solution,
    holding_times,
    quadrature_cost,
)
from solvers.networks.single_class.convolution import Constants
from solvers.networks.single_class.costs import JOIN_SECONDS
from solvers.networks.single_class.line import Line, new_tally
from solvers.networks.single_class.subnetwork import complements
from solvers.networks.solution import Means
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.pace import Meter
from solvers.work import Progress

TOLERANCE = 1e-10
MOST_ROUNDS, USUAL_ROUNDS = 500, 15
MOST_CUSTOMERS = 20_000


class Equivalent(NamedTuple):
    """A network of load-dependent stations. The maps are by visited station."""

    network: ResolvedNetwork
    visits: Floats
    holding: dict[int, Moments]
    rates: dict[int, Floats]

    def line(self, at: int) -> Line:
        return Line(self.visits[at] / self.rates[at], float(self.network.stations[at].servers))

    def complements(self, meter: Meter) -> Iterator[tuple[int, Constants]]:
        """Each station, and the network without it, at the rates as they now stand."""
        (customers,) = self.network.classes
        thinking = customers.think_time / np.arange(1.0, customers.population + 1)
        lines = {at: self.line(at) for at in self.rates}
        return complements(Constants.from_cycles(thinking), lines, meter)


def solve_flow_equivalent(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    equivalent = _equivalent(network, paired_rates, progress)
    return _solution(equivalent, Meter(_round_seconds(network), progress))


def solve_marie(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    """Each single server is solved against the flow that the rest sends it, until all agree."""
    network = model.resolved
    equivalent = _equivalent(network, anchored_rates, progress)
    general = {
        at
        for at, time in equivalent.holding.items()
        if _is_single_line(network.stations[at]) and time.scv != 1
    }
    meter = Meter(USUAL_ROUNDS * _round_seconds(network), progress)
    for _ in range(MOST_ROUNDS):
        change = 0.0
        for at, rest in equivalent.complements(meter):
            if at not in general or not (cycles := rest.cycles())[-1]:
                continue
            arrivals = np.append(equivalent.visits[at] / cycles[-2::-1], 0)
            rates = marie_rates(equivalent.holding[at], arrivals)
            change = max(change, np.abs(rates / equivalent.rates[at] - 1).max())
            equivalent.rates[at] = rates
        if change < TOLERANCE:
            return _solution(equivalent, meter)
    raise NotConverged(f"Marie's method did not settle in {MOST_ROUNDS} rounds. Try /v1/simulate.")


def closed_cost(model: Network, request: SolveRequest, rounds: int = 1) -> float:
    network = model.resolved
    (customers,) = network.classes
    population = customers.population
    if population > MOST_CUSTOMERS:
        raise TooLarge(
            f"With forks, the population may be at most {MOST_CUSTOMERS:,}. Lower it, or send the "
            "model to /v1/simulate.",
            pointer=customers.origin.pointer("population"),
        )
    pairs = sum(len(node.branches) - 1 for node in network.stations if drifts_apart(node))
    pairing = pairs * (1e-4 + 2e-5 * population + 6e-9 * population**2)
    integrated = (node for node in network.stations if rounds > 1 or not drifts_apart(node))
    setting_up = 4e-4 + visits_cost(customers) + quadrature_cost(integrated) + pairing
    return setting_up + rounds * _round_seconds(network)


def marie_cost(model: Network, request: SolveRequest) -> float:
    return closed_cost(model, request, USUAL_ROUNDS)


def _round_seconds(network: ResolvedNetwork) -> float:
    """To solve the equivalent network once."""
    (customers,) = network.classes
    stations, population = len(customers.service), customers.population
    join = JOIN_SECONDS + population * Constants.step_seconds(population // 2)
    return stations * (math.log2(stations) + 1) * join


def _is_single_line(node: Node) -> bool:
    return node.servers == 1 and not node.is_symmetric and not drifts_apart(node)


def _equivalent(
    network: ResolvedNetwork, forked: Callable[[Node, int, Progress], Floats], progress: Progress
) -> Equivalent:
    (customers,) = network.classes
    holding, rates = holding_times(network, progress), {}
    for at, time in holding.items():
        node = network.stations[at]
        if drifts_apart(node):
            rates[at] = forked(node, customers.population, progress)
        else:
            rates[at] = node.speeds(customers.population) / time.mean
    return Equivalent(network, mean_visits(customers, progress), holding, rates)


def _solution(equivalent: Equivalent, meter: Meter) -> Solution:
    network, visits = equivalent.network, equivalent.visits
    services, waits = np.zeros((2, len(visits)))
    throughput = 0.0
    for at, rest in equivalent.complements(meter):
        tally = new_tally([network.classes[0].population])
        throughput = 1 / float(rest.joined(equivalent.line(at), tally, meter).cycles()[-1])
        flow = throughput * visits[at]
        services[at], waits[at] = tally.serving[0] / flow, tally.waiting[0] / flow
        if drifts_apart(network.stations[at]):
            response, services[at] = services[at] + waits[at], equivalent.holding[at].mean
            waits[at] = response - services[at]
    means = Means(throughput=throughput, visits=visits, waits=waits, services=services)
    return forked_solution(network, means)
