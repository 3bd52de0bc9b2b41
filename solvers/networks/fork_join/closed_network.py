"""Closed networks with forks: every station becomes load-dependent, and the whole product form."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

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
from solvers.networks.solution import Means
from solvers.networks.traffic.visits import mean_visits, visits_cost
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

    def log_weights(self, at: int) -> Floats:
        """Of 0, 1, ... customers at a station."""
        return np.append(0, np.cumsum(np.log(self.visits[at] / self.rates[at])))

    def complements(self, progress: Progress) -> dict[int, Floats]:
        """The logarithms of the normalising constants of the network without each station."""
        (customers,) = self.network.classes
        counts = np.arange(customers.population + 1)
        thinking = special.xlogy(counts, customers.think_time) - special.gammaln(counts + 1)
        weights = [self.log_weights(at) for at in self.rates]

        def convolve(first: Floats, second: Floats) -> Floats:
            return _log_convolution(first, second, progress)

        before = list(itertools.accumulate(weights[:-1], convolve, initial=thinking))
        after = list(itertools.accumulate(weights[:0:-1], convolve))[::-1]
        return dict(zip(self.rates, [*map(convolve, before, after), before[-1]], strict=True))


def solve_flow_equivalent(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    equivalent = _equivalent(model.resolved, paired_rates, progress)
    return _solution(equivalent, equivalent.complements(progress))


def solve_marie(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    """Each single server is solved against the flow that the rest sends it, until all agree."""
    network = model.resolved
    equivalent = _equivalent(network, anchored_rates, progress)
    general = [
        at
        for at, time in equivalent.holding.items()
        if _is_single_line(network.stations[at]) and time.scv != 1
    ]
    for _ in range(MOST_ROUNDS):
        complements, change = equivalent.complements(progress), 0.0
        for at in general:
            rest = complements[at]
            if rest[-1] == -np.inf:
                continue
            arrivals = np.append(equivalent.visits[at] * np.exp(-np.diff(rest))[-2::-1], 0)
            rates = marie_rates(equivalent.holding[at], arrivals)
            change = max(change, np.abs(rates / equivalent.rates[at] - 1).max())
            equivalent.rates[at] = rates
        if change < TOLERANCE:
            return _solution(equivalent, equivalent.complements(progress))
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
    convolutions = 3 * rounds * len(customers.service)
    each = pairs * 1e-4 + population * (convolutions * 2e-6 + pairs * 2e-5)
    each += population**2 * (convolutions + pairs) * 6e-9
    integrated = (node for node in network.stations if rounds > 1 or not drifts_apart(node))
    return 4e-4 + visits_cost(customers) + quadrature_cost(integrated) + each


def marie_cost(model: Network, request: SolveRequest) -> float:
    return closed_cost(model, request, USUAL_ROUNDS)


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


def _solution(equivalent: Equivalent, complements: dict[int, Floats]) -> Solution:
    network, visits = equivalent.network, equivalent.visits
    services, waits = np.zeros((2, len(visits)))
    throughput = 0.0
    for at, rest in complements.items():
        node = network.stations[at]
        # Given that the station is not empty, so that a rare one's chances do not underflow.
        logs = (equivalent.log_weights(at) + rest[::-1])[1:]
        chances, present = special.softmax(logs), np.arange(1, len(logs) + 1)
        flow = chances @ equivalent.rates[at]
        throughput = flow * special.expit(special.logsumexp(logs) - rest[-1]) / visits[at]
        if drifts_apart(node):
            services[at] = equivalent.holding[at].mean
            waits[at] = chances @ present / flow - services[at]
        else:
            served = np.minimum(present, node.servers)
            services[at], waits[at] = chances @ served / flow, chances @ (present - served) / flow
    means = Means(throughput=float(throughput), visits=visits, waits=waits, services=services)
    return forked_solution(network, means)


def _log_convolution(first: Floats, second: Floats, progress: Progress) -> Floats:
    total = first + second[0]
    for count in range(1, len(second)):
        if count % 256 == 1:
            progress(0.0)
        np.logaddexp(total[count:], first[:-count] + second[count], out=total[count:])
    return total
