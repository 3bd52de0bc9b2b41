"""Multiplies a generating function by a station's own, by Horner's rule.

A station's function is the sum over n of x^n / (speed(1) ... speed(n)), where x is the open work
plus each closed class's demand times its variable. The speed settles at last, so the sum ends in a
geometric series, and a station takes one pass over the lattice for each speed before that.
"""

import math

import numpy as np

from solvers.model.fields import Floats
from solvers.networks.multiclass import passes
from solvers.networks.multiclass.lattice import Counts, strides_of
from solvers.networks.multiclass.wide import Wide, widen
from solvers.pace import Meter

SLICE_POINTS = 4_000_000
CALL_SECONDS = 3e-5


def pass_seconds(points: int, classes: int) -> float:
    return CALL_SECONDS + points * (6e-9 + 6e-9 * classes)


class Series:
    """Multiplication by powers of one station's x."""

    def __init__(self, most: Counts, demands: Floats, open_work: float, meter: Meter) -> None:
        self._most, self._strides, self._meter = most, strides_of(most), meter
        self._demands, self._open_work = demands, open_work

    def geometric(self, base: Wide, speed: float) -> Wide:
        """`base` / (1 - x / speed)."""
        out = np.empty_like(base)
        weights = np.append(self._demands, (0.0, speed)) / (speed - self._open_work)
        self._blend(base, out, weights, out)
        return out

    def horner(self, base: Wide, tail: Wide, speeds: Floats, values: Floats) -> Wide:
        """values[0] `base` + x / speeds[0] (values[1] `base` + ... `tail`), overwriting `tail`."""
        spare = np.empty_like(base)
        for speed, value in zip(speeds[::-1], values[::-1], strict=True):
            weights = np.append(self._demands / speed, (self._open_work / speed, value))
            self._blend(base, tail, weights, spare)
            tail, spare = spare, tail
        return tail

    def _blend(self, base: Wide, source: Wide, weights: Floats, out: Wide) -> None:
        recipe = passes.Blend(base, source, widen(weights), self._most, self._strides)
        for first in range(0, len(base), SLICE_POINTS):
            last = min(first + SLICE_POINTS, len(base))
            passes.blend(recipe, out, first, last)
            self._meter.spend(pass_seconds(last - first, len(self._most)))


def divisions(split: passes.Split, meter: Meter) -> Wide:
    """By the number at the station: the sum over the divisions of the population that give it."""
    population = split.population
    totals, here = widen(np.zeros(population.sum() + 1)), np.zeros_like(population)
    width, rows = int(population[0]) + 1, math.prod((population[1:] + 1).tolist())
    step = math.ceil(SLICE_POINTS / width)
    for first in range(0, rows, step):
        taken = min(step, rows - first)
        passes.tally(split, here, taken, totals)
        meter.spend(pass_seconds(taken * width, 0))
    return totals
