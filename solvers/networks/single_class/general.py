"""A product-form network of one closed class, by either algorithm.

Each line is joined last to the network without it, which gives its measures at every population.
"""

from collections import defaultdict

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.networks.curve import curve_point, curve_populations, with_populations
from solvers.networks.single_class import distributions, norton
from solvers.networks.single_class.costs import POOL_SECONDS, cost, delays_cost
from solvers.networks.single_class.line import Tally, new_tally
from solvers.networks.single_class.parts import parts_of
from solvers.networks.single_class.pool import Pool
from solvers.networks.single_class.subnetwork import Subnetwork, complements, with_lines
from solvers.networks.solution import Means, network_solution, with_classes
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.pace import Meter
from solvers.queues.percentiles import delay_measures, wants_delays
from solvers.work import Progress


def solve(
    form: type[Subnetwork], model: Network, request: SolveRequest, progress: Progress
) -> Solution:
    network = model.resolved
    points = [population for (population,) in curve_populations(network, request)]
    run = _Run(form, model, request, Meter(cost(form, model, request), progress), points)
    solution = run.solution_at(run.customers.population)
    for index, measures in run.distributions.items():
        for place in with_classes(solution.stations[network.stations[index].name]):
            place.update(measures)
    solution.curve = [curve_point([point], run.solution_at(point)) for point in points]
    if wants_delays(request):
        solution.warnings += distributions.delay_warnings(network)
    if request.reduce:
        stations = norton.reduced_stations(network, request.reduce)
        alone = parts_of(network, run.visits, stations, think_time=0.0)
        part = with_lines(form.from_cycles(alone.delay_cycles()), alone.lines, run.meter)
        solution.equivalent_station = norton.equivalent_station(network, part.cycles())
        solution.warnings += norton.pasting_warnings(network)
    solution.two_moments_suffice = True
    return solution


class _Run:
    """The recursions, and what they found at the populations wanted."""

    def __init__(
        self,
        form: type[Subnetwork],
        model: Network,
        request: SolveRequest,
        meter: Meter,
        points: list[int],
    ) -> None:
        self.network, self.request, self.meter = model.resolved, request, meter
        (self.customers,) = (customers,) = self.network.classes
        self.visits = mean_visits(customers, meter.stage(visits_cost(customers)))
        self.parts = parts_of(self.network, self.visits, customers.service, customers.think_time)
        # An arriving customer finds the network as it would be without that customer.
        wanted = {point - absent for point in (*points, customers.population) for absent in (0, 1)}
        self.slots = {population: slot for slot, population in enumerate(sorted(wanted - {0}))}
        self.tallies: dict[int, Tally] = {}
        self.distributions: dict[int, Measures] = defaultdict(Measures)
        self.cycles = self._join_lines(form).cycles()
        self.pool = self._pool(form) if self.parts.delays or customers.think_time else None
        if request.state_probabilities:
            for index in np.flatnonzero(~self.network.visited).tolist():
                self._add_marginal(index, np.ones(1))

    def solution_at(self, population: int) -> Solution:
        solution = network_solution(
            with_populations(self.network, [population]), self._means(population)
        )
        system_empty, empty = self.pool.chances_of_none(population) if self.pool else (0.0, {})
        solution.system["prob_empty"] = system_empty
        for index, node in enumerate(self.network.stations):
            measures = solution.stations[node.name]
            measures["prob_wait"], measures["prob_empty"] = 0.0, empty.get(index, 1.0)
            if tally := self.tallies.get(index):
                measures["prob_empty"] = tally.prob_empty[self.slots[population]]
                if population > 1 and not node.is_symmetric:
                    measures["prob_wait"] = tally.prob_all_busy[self.slots[population - 1]]
        self.meter.spend(POOL_SECONDS * population * bool(self.pool))
        return solution

    def _means(self, population: int) -> Means:
        throughput, slot = 1 / float(self.cycles[population - 1]), self.slots[population]
        waits, services = np.zeros(len(self.visits)), self.customers.service_means.copy()
        for index, tally in self.tallies.items():
            flow = throughput * float(self.visits[index])
            waits[index] = float(tally.waiting[slot]) / flow
            if self.network.stations[index].station.load_factors:
                services[index] = float(tally.serving[slot]) / flow
        return Means(throughput=throughput, visits=self.visits, waits=waits, services=services)

    def _join_lines(self, form: type[Subnetwork]) -> Subnetwork:
        """The whole network."""
        whole = base = form.from_cycles(self.parts.delay_cycles())
        for index, rest in complements(base, self.parts.lines, self.meter):
            self.tallies[index] = new_tally(list(self.slots))
            whole = rest.joined(self.parts.lines[index], self.tallies[index], self.meter)
            self._describe_line(index, rest)
        return whole

    def _describe_line(self, index: int, rest: Subnetwork) -> None:
        line, node = self.parts.lines[index], self.network.stations[index]
        population = self.parts.population
        if self.request.state_probabilities:
            self._add_marginal(index, distributions.line_marginal(line, rest.cycles(), population))
        if wants_delays(self.request) and distributions.has_stages(node):
            found = distributions.line_marginal(line, rest.cycles(), population - 1)
            delays = distributions.line_delays(node, self.customers.service[index], found)
            progress = self.meter.stage(delays_cost(node, population, self.request))
            self.distributions[index] |= delay_measures(self.request, *delays, progress)

    def _pool(self, form: type[Subnetwork]) -> Pool:
        nothing = form.from_cycles(np.zeros(self.parts.population))
        pool = Pool(self.parts, with_lines(nothing, self.parts.lines, self.meter).cycles())
        for index in self.parts.delays:
            if count := self.request.state_probabilities:
                self._add_marginal(index, pool.marginal(index, count, self.meter))
            delays = distributions.unhindered_delays(self.customers.service[index])
            self.distributions[index] |= delay_measures(self.request, *delays)
        return pool

    def _add_marginal(self, index: int, shares: Floats) -> None:
        count = self.request.state_probabilities
        self.distributions[index]["state_probabilities"] = distributions.padded(shares, count)
