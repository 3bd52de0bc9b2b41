"""A sum of independent exponential times, however many there are and however near their rates.

Partial fractions cancel when rates are close, and uniformisation stalls when they are far apart.
Here the transform is inverted along a hyperbola through its saddle point, where the integrand
hardly oscillates, so the smaller side of the distribution keeps its relative precision.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq

from solvers.model.fields import Floats
from solvers.queues.percentiles import Delay

# The trapezoid rule. The arms leave at 60 degrees, and the integrand decays from 45 to 90.
_STEP, _NODES, _BEND = 0.05, 160, 1 / math.sqrt(3)
_BLOCK = 1024
# In units of the slowest stage, times outside this range have chances that round to 0 and 1.
_EARLIEST, _LATEST = 1e-290, 1e100


def hypoexponential(stages: Mapping[float, int], shift: float = 0.0) -> Delay:
    """`shift`, and then so many stages of each rate."""
    if not stages:
        return Delay(lambda time: float(time < shift), shift, lambda time: float(time >= shift))
    slowest = min(stages)
    total = _Sum(np.array(list(stages)) / slowest, np.array(list(stages.values()), dtype=float))
    return Delay(
        longer=lambda time: total.sides((time - shift) * slowest)[1],
        scale=shift + total.mean / slowest,
        within=lambda time: total.sides((time - shift) * slowest)[0],
    )


def evaluation_cost(rates: int) -> float:
    """Seconds for one chance, with so many distinct rates."""
    return 2e-4 + 1e-5 * rates


class _Sum:
    """The slowest rate is 1."""

    def __init__(self, rates: Floats, counts: Floats) -> None:
        self.rates, self.counts = rates, counts
        self.mean = float(counts @ (1 / rates))

    def sides(self, time: float) -> tuple[float, float]:
        """P(at most this time) and P(longer)."""
        if not _EARLIEST < time < _LATEST:
            return (0.0, 1.0) if time < 1 else (1.0, 0.0)
        if time < self.mean:
            within = self._inverse(time, *self._early_saddle(time))
            return within, 1 - within
        longer = self._inverse(time, *self._late_saddle(time))
        return 1 - longer, longer

    def _early_saddle(self, time: float) -> tuple[float, Floats]:
        """The saddle below 0, and its distance from each rate."""

        def slope(log_depth: float) -> float:
            depth = math.exp(log_depth)
            return float(self.counts @ (1 / (self.rates + depth))) + 1 / depth - time

        ends = math.log(0.5 / time), math.log(2 * (self.counts.sum() + 1) / time)
        depth = math.exp(brentq(slope, *ends, xtol=1e-9))
        return -depth, self.rates + depth

    def _late_saddle(self, time: float) -> tuple[float, Floats]:
        """The saddle between 0 and the slowest rate, and its distance from each rate."""
        beyond = self.rates - 1

        def slope(log_gap: float) -> float:
            poles = float(self.counts @ (1 / (beyond + math.exp(log_gap))))
            return poles + 1 / math.expm1(log_gap) - time

        ends = -math.log(2 * time + 3), math.log1p(-0.5 / (self.mean + 1))
        log_gap = brentq(slope, *ends, xtol=1e-12)
        return -math.expm1(log_gap), beyond + math.exp(log_gap)

    def _inverse(self, time: float, saddle: float, distances: Floats) -> float:
        poles, orders = np.append(distances, -saddle), np.append(self.counts, 1.0)
        nearest = float(np.abs(poles).min())
        width = nearest / math.sqrt(orders @ (nearest / poles) ** 2)
        lifts = np.log(self.rates / distances)
        height = math.exp(float(self.counts @ lifts) - saddle * time)
        if not height:
            return 0.0
        nodes = _STEP * (np.arange(_NODES) + 0.5)
        offsets = width * (_BEND * (np.cosh(nodes) - 1) + 1j * np.sinh(nodes))
        logs = -offsets * time
        for start in range(0, len(poles), _BLOCK):
            block = slice(start, start + _BLOCK)
            logs -= np.log1p(-offsets[:, None] / poles[block]) @ orders[block]
        area = (np.exp(logs) @ (_BEND * np.sinh(nodes) + 1j * np.cosh(nodes))).imag
        return height * width / abs(saddle) * float(area) * _STEP / math.pi
