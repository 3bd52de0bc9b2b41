"""Exact mean value analysis of one closed class on single servers and delay stations."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.network.resolved import Mask
from solvers.model.request import SolveRequest
from solvers.networks.curve import curve_cost, curve_point, curve_populations, with_populations
from solvers.networks.single_class import recursion
from solvers.networks.single_class.recursion import WHOLE, WITHOUT_BOTTLENECK
from solvers.networks.solution import Means, network_solution
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.pace import SLICE_SECONDS, Meter
from solvers.queues.percentiles import wants_delays
from solvers.work import Progress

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


def suffices(model: Network, request: SolveRequest) -> bool:
    """Whether this recursion takes the model, and gives all that is asked."""
    network = model.resolved
    nodes = (network.stations[index] for index in network.classes[0].service)
    beyond_means = request.state_probabilities or request.reduce or wants_delays(request)
    return not beyond_means and all(node.is_fixed_rate or node.is_delay for node in nodes)


def solve(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    (customers,) = network.classes
    meter = Meter(cost(model, request), progress)
    visits = mean_visits(customers, meter.stage(visits_cost(customers)))
    load = Load(visits * customers.service_means, np.isinf(network.servers), customers.think_time)
    state, present, curve = _empty_networks(load), 0, []
    advance = meter.stage(cost(model, request) - visits_cost(customers))
    for (population,) in curve_populations(network, request) or [(customers.population,)]:
        for wanted in _stops(state, present, population - 1):
            recursion.add_customers(state, load.think_time, present, wanted)
            present = wanted
            advance(present / customers.population)
        solution = _add_last(with_populations(network, [population]), visits, load, state)
        present = population
        curve.append(curve_point([population], solution))
    solution.curve = curve if request.curve else []
    return solution


def _add_last(
    network: ResolvedNetwork, visits: Floats, load: Load, state: recursion.Recursion
) -> Solution:
    """Take networks that lack one customer to their population."""
    (customers,) = network.classes
    # An arriving customer finds the network as it would be without that customer.
    found = state.throughputs[WHOLE] * state.residences[WHOLE, : len(visits)]
    starts_at_once = [node.is_symmetric for node in network.stations]
    prob_wait = np.where(starts_at_once, 0.0, state.throughputs[WHOLE] * load.queueing)
    recursion.add_customers(state, load.think_time, customers.population - 1, customers.population)

    waits = customers.service_means * found
    means = Means(throughput=state.throughputs[WHOLE], visits=visits, waits=waits)
    solution = network_solution(network, means)
    solution.system["prob_empty"] = state.prob_empty[WHOLE]
    _add_chances(solution, prob_wait, _prob_empty(load, state))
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


def _stops(state: recursion.Recursion, present: int, last: int) -> Iterator[int]:
    """The populations at which slices of the work end."""
    rows, stations = state.demands.shape
    step = math.ceil(SLICE_SECONDS / (rows * _step_seconds(stations)))
    return (min(start + step, last) for start in range(present, last, step))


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


def cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    (customers,) = network.classes
    measures = 3e-4 + 2e-5 * len(network.stations) + curve_cost(network, request)
    return visits_cost(customers) + _recursion_cost(network, customers.population) + measures
