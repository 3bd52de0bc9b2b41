"""Exact mean value analysis of one closed class on single servers and delay stations."""

import math
from typing import NamedTuple

import numpy as np

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass, Network, ResolvedNetwork
from solvers.model.network.resolved import Mask
from solvers.model.request import SolveRequest
from solvers.networks.single_class import recursion
from solvers.networks.single_class.recursion import WHOLE, WITHOUT_BOTTLENECK
from solvers.networks.solution import Means, network_solution
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.work import Progress

SLICE_SECONDS = 0.1
# Each delay station's `prob_empty` takes a recursion of its own, so with more it is left out.
MOST_DELAYS = 6
# Two queues this long share their customers by the last digits of their demands.
LONGEST_RIVAL = 1e7


class Load(NamedTuple):
    """What a cycle asks of each station."""

    demands: Floats
    is_delay: Mask
    think_time: float

    @property
    def queueing(self) -> Floats:
        """The demands, with 0 at delay stations."""
        return np.where(self.is_delay, 0.0, self.demands)

    @property
    def followed_delays(self) -> list[int]:
        """The delay stations whose chance of being empty is worked out."""
        stations = np.flatnonzero(self.is_delay & (self.demands > 0)).tolist()
        return stations if len(stations) <= MOST_DELAYS else []


def _solve(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    (customers,) = network.classes
    routed = visits_cost(customers) / _cost(model, request)
    visits = mean_visits(customers, lambda share: progress(routed * share))
    service = customers.service_means
    load = Load(visits * service, np.isinf(network.servers), customers.think_time)

    state = _empty_networks(load)
    _fill_but_one(state, customers, lambda share: progress(routed + (1 - routed) * share))
    # An arriving customer finds the network as it would be without that customer.
    found = state.throughputs[WHOLE] * state.residences[WHOLE, : len(visits)]
    found_busy = state.throughputs[WHOLE] * load.queueing
    population = customers.population
    recursion.add_customers(state, load.think_time, population - 1, population)

    means = Means(throughput=state.throughputs[WHOLE], visits=visits, waits=service * found)
    solution = network_solution(network, means)
    solution.system["prob_empty"] = state.prob_empty[WHOLE]
    _add_chances(solution, found_busy, _prob_empty(load, state))
    solution.warnings += _rivalry_warnings(found)
    solution.two_moments_suffice = True
    return solution


def _empty_networks(load: Load) -> recursion.Recursion:
    """The whole network, then without its bottleneck, then without each followed delay station."""
    delays, followed = np.where(load.is_delay, load.demands, 0.0), load.followed_delays
    demands = np.tile(load.queueing, (2 + len(followed), 1))
    demands[WITHOUT_BOTTLENECK, demands[WHOLE].argmax()] = 0
    totals = [delays.sum()] * 2 + [np.delete(delays, station).sum() for station in followed]
    return recursion.start(demands, load.think_time + np.array(totals))


def _fill_but_one(state: recursion.Recursion, customers: CustomerClass, progress: Progress) -> None:
    rows, stations = state.demands.shape
    step = math.ceil(SLICE_SECONDS / (rows * _step_seconds(stations)))
    last = customers.population - 1
    for present in range(0, last, step):
        wanted = min(present + step, last)
        recursion.add_customers(state, customers.think_time, present, wanted)
        progress(wanted / customers.population)


def _prob_empty(load: Load, state: recursion.Recursion) -> Floats:
    """By station; NaN where it was not worked out."""
    chances = np.where(load.is_delay & (load.demands > 0), np.nan, 1.0)
    queueing = load.queueing
    if (most := queueing.max()) > 0:
        # Utilizations are in proportion to demands, so the bottleneck's idle share gives them all.
        chances *= (most - queueing + queueing * state.prob_empty[WITHOUT_BOTTLENECK]) / most
    chances[load.followed_delays] = state.prob_empty[WITHOUT_BOTTLENECK + 1 :]
    return chances


def _add_chances(solution: Solution, prob_wait: Floats, prob_empty: Floats) -> None:
    for measures, waiting, empty in zip(
        solution.stations.values(), prob_wait.tolist(), prob_empty.tolist(), strict=True
    ):
        measures["prob_wait"] = waiting
        if not math.isnan(empty):
            measures["prob_empty"] = empty


def _rivalry_warnings(queues: Floats) -> list[str]:
    if np.count_nonzero(queues > LONGEST_RIVAL) < 2:
        return []
    digits = math.floor(-math.log10(np.finfo(float).eps * np.sort(queues)[-2]))
    return [
        "Several stations are all but tied as the bottleneck, and how so many customers divide "
        f"among them rests on the last digits of their demands. Trust about {digits} digits of "
        "their queue lengths, times and `prob_empty`. Throughputs are not affected."
    ]


def _step_seconds(stations: int) -> float:
    """What one more customer costs in one network."""
    return 2e-8 + 2.5e-10 * stations


def _recursion_cost(network: ResolvedNetwork, population: int) -> float:
    delays = sum(station.is_delay for station in network.stations)
    rows = 2 + (delays if delays <= MOST_DELAYS else 0)
    # The reduced networks drop out at a population not yet known: take the middle, by ratio.
    return population * math.sqrt(rows) * _step_seconds(len(network.stations))


def _cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    (customers,) = network.classes
    measures = 3e-4 + 2e-5 * len(network.stations)
    return visits_cost(customers) + _recursion_cost(network, customers.population) + measures


MVA = Method(
    name="mva",
    accuracy="exact",
    kind=Network,
    needs="a closed network of single exponential servers and delay stations",
    gives="means, visits, residence times, the chances of waiting and of being empty, the "
    "bottleneck",
    literature="Reiser and Lavenberg (1980)",
    covers=frozenset({Feature.INFINITE_SERVERS, Feature.INSENSITIVE_SERVICE, Feature.CLOSED}),
    solve=_solve,
    cost=_cost,
    compiled=True,
)
