"""The customers who think or are at delay stations. Each is at one of them independently."""

import math
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from solvers.model.fields import Floats
from solvers.networks.single_class.parts import Parts
from solvers.networks.single_class.scaled import division, running_products
from solvers.pace import Meter

# A distribution that is about normal falls out of a double's range within this many deviations.
DEVIATIONS = 39


class Pool:
    def __init__(self, parts: Parts, line_cycles: Floats) -> None:
        """`line_cycles` are those of all the lines together, with no delay."""
        self._parts = parts
        self._own, self._rest = map(running_products, (parts.delay_cycles(), line_cycles))
        demands = list(parts.delays.values())
        before = accumulate(demands, initial=parts.think_time)
        after = list(accumulate(reversed(demands), initial=0.0))[-2::-1]
        self._elsewhere = {
            station: early + late
            for station, early, late in zip(parts.delays, before, after, strict=False)
        }

    def chances_of_none(self, population: int) -> tuple[float, dict[int, float]]:
        """That no one is at any station, and that no one is at each delay station."""
        shares = division(self._own, self._rest, population)
        counts, delays = np.flatnonzero(shares), self._parts.delays
        thinking = _all_avoid(sum(delays.values()), self._parts.think_time, counts[-1:])
        likely = shares[counts]
        return float(shares[-1] * thinking[0]), {
            station: float(likely @ _all_avoid(demand, self._elsewhere[station], counts))
            for station, demand in delays.items()
        }

    def marginal(self, station: int, most: int, meter: Meter) -> Floats:
        """The chances of 0, 1, ... at a delay station, at most `most` of them."""
        shares = division(self._own, self._rest, self._parts.population)
        here, elsewhere = self._parts.delays[station], self._elsewhere[station]
        if not elsewhere:
            return shares[:most]
        fewest, fullest = np.flatnonzero(shares)[[0, -1]]
        go, stay = here / (here + elsewhere), elsewhere / (here + elsewhere)
        # The binomial shares of the fewest, and then of one more customer at a time.
        poissons = (time / np.arange(1.0, fewest + 1) for time in (here, elsewhere))
        binomial, found = np.zeros((2, min(most, fullest + 1)))
        own, rest = map(running_products, poissons)
        binomial[: fewest + 1] = division(own, rest, fewest)[:most]
        likely = shares[fewest : fullest + 1]
        for first, stop in meter.slices(len(likely), _step_seconds(len(found))):
            for share in likely[first - 1 : stop - 1]:
                found += share * binomial
                moved = go * binomial[:-1]
                binomial *= stay
                binomial[1:] += moved
        return found


def marginal_cost(population: int, most: int) -> float:
    steps = min(population, 2 * DEVIATIONS * math.sqrt(population))
    return 3e-8 * population + steps * _step_seconds(min(most, population))


def _step_seconds(length: int) -> float:
    return 5e-6 + 2e-9 * length


def _all_avoid(here: float, elsewhere: float, counts: NDArray[np.intp]) -> Floats:
    """The chance that none of so many is at a place."""
    if not elsewhere:
        return (counts == 0).astype(float)
    return np.exp(-counts * math.log1p(min(here / elsewhere, 1e308)))
