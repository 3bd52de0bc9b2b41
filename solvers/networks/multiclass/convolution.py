"""Convolution for several classes (Reiser and Kobayashi, 1975), at stations of any speeds.

Each station's distribution comes from the constants of the network without it.
"""

import math
from collections.abc import Collection
from functools import reduce

import numpy as np
from scipy import special

from solvers.model.fields import Floats
from solvers.networks.halving import without_each
from solvers.networks.multiclass import wide
from solvers.networks.multiclass.lattice import Population, strides_of
from solvers.networks.multiclass.load import Load, Outline, Sight, free_passage
from solvers.networks.multiclass.passes import Split
from solvers.networks.multiclass.series import Series, divisions, pass_seconds
from solvers.networks.multiclass.station import Occupancy, head_length
from solvers.networks.multiclass.wide import Wide
from solvers.pace import Meter


class Convolution:
    """The stations of a loaded network, ready to be multiplied together."""

    def __init__(self, load: Load, meter: Meter) -> None:
        self._load, self._meter, self._most = load, meter, load.outline.most
        nodes, closed = load.outline.network.stations, int(self._most.sum())
        self._stations = {
            at: Occupancy(nodes[at], float(load.open_work[at]), closed, meter)
            for at in load.outline.queueing
        }
        self._factorials = wide.running_products(np.arange(1.0, closed + 1))

    def survey(
        self, populations: Collection[Population], states: int
    ) -> tuple[dict[Population, Sight], dict[int, Floats]]:
        """What arrivals find at these populations, and the stations' first states at the full."""
        outline, full = self._load.outline, tuple(self._most.tolist())
        sights = {p: free_passage(len(self._load.open_work)) for p in populations}
        chances = {}
        for at, rest in without_each(self._delays(outline.delays), outline.queueing, self._joined):
            station, terms = self._stations[at], self._terms(self._load.demands[:, at])
            prospects = station.prospects()
            weights = wide.product(station.weights, self._factorials)
            for population, sight in sights.items():
                totals = self._divisions(rest, terms, population)
                closed = wide.shares(wide.product(totals, weights[: len(totals)]))
                found = prospects[:, : len(closed)] @ closed
                sight.waiting[at], sight.serving[at], sight.prob_full[at] = found
                if population == full:
                    chances[at] = station.with_open(closed, max(states, 1))
            del rest
        if states:
            chances |= {at: self._delay_states(at, states) for at in outline.delays}
        return sights, chances

    def _delay_states(self, at: int, states: int) -> Floats:
        load = self._load
        others = self._delays([other for other in load.outline.delays if other != at])
        rest = reduce(self._joined, load.outline.queueing, others)
        terms = self._terms(load.demands[:, at])
        closed = wide.shares(self._divisions(rest, terms, tuple(self._most.tolist())))
        counts, work = np.arange(states), load.open_work[at]
        poisson = np.exp(special.xlogy(counts, work) - work - special.gammaln(counts + 1))
        return np.convolve(closed[:states], poisson)[:states]

    def _joined(self, constants: Wide, at: int) -> Wide:
        series = Series(self._most, self._load.demands[:, at], 0.0, self._meter)
        speeds = self._stations[at].capacities()
        tail = series.geometric(constants, speeds[-1])
        return series.horner(constants, tail, speeds[:-1], np.ones(len(speeds) - 1))

    def _delays(self, stations: list[int]) -> Wide:
        """The constants of thinking and these delay stations alone."""
        constants = wide.widen(np.ones(1))
        for terms, most in zip(self._terms(self._load.time_at(stations)), self._most, strict=True):
            constants = wide.product(terms[: most + 1, None], constants).ravel()
        return constants

    def _terms(self, demands: Floats) -> Wide:
        counts = np.arange(1.0, self._most.max() + 1)
        return np.array([wide.running_products(demand / counts) for demand in demands])

    def _divisions(self, rest: Wide, terms: Wide, population: Population) -> Wide:
        split = Split(rest, terms, np.array(population), strides_of(self._most))
        return divisions(split, self._meter)


def survey_cost(outline: Outline, populations: Collection[Population], states: int) -> float:
    network, classes, closed = outline.network, len(outline.axes), sum(outline.most.tolist())
    stations = len(outline.queueing)
    depth = math.log2(max(stations, 1))
    opened = {at for customers in network.classes if customers.is_open for at in customers.service}
    heads = [head_length(network.stations[at], closed, at in opened) for at in outline.queueing]
    numbers = (math.ceil(depth) + 4) * outline.points + (stations + classes + 10) * closed
    outline.require_memory(wide.WIDE.itemsize * (numbers + 4 * sum(heads)))

    delays = len(outline.delays) if states else 0
    joining = sum(min(head, closed + 1) for head in heads) * pass_seconds(outline.points, classes)
    alone = 4 * (sum(heads) + 3 * stations) * pass_seconds(closed, 1)
    dividing = sum(
        3e-5 + 3e-8 * sum(population) + pass_seconds(math.prod(n + 1 for n in population), 0)
        for population in populations
    )
    mixing = (len(opened) + delays) * min(states, closed + 1) * (5e-6 + 5e-9 * states)
    starting = (1 + delays) * (1e-4 + pass_seconds(outline.points, 1))
    return (depth + delays) * joining + alone + stations * dividing + mixing + starting
