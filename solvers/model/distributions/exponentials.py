"""Sums and integrals of exponentials, from which the transforms are built."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

# Real or complex numbers.
Numbers = NDArray[Any]

# How many entries a temporary array may have.
BLOCK = 1 << 18


def in_blocks(function: Callable[[Numbers], Numbers], points: Numbers, width: int) -> Numbers:
    """Apply a function that needs `width` entries for each point, in bounded memory."""
    size = max(1, BLOCK // width)
    starts = range(0, max(len(points), 1), size)
    return np.concatenate([function(points[start : start + size]) for start in starts])


def decay_integral(rate: Numbers, power: int = 0) -> Numbers:
    """The integral of (1 - u)^power exp(-rate u) for u from 0 to 1."""
    near = np.abs(rate) < 1
    small, large = np.where(near, rate, 0), np.where(near, 1, rate)
    series = np.ones_like(small)
    for divisor in range(power + 19, power + 1, -1):
        series = 1 - small * series / divisor
    closed = -special.expm1(-large) / large
    for step in range(1, power + 1):
        closed = (1 - step * closed) / large
    return np.where(near, series / (power + 1), closed)


class Rule(NamedTuple):
    """Nodes and weights that stand for a distribution: E[f(X)] is `weights @ f(nodes)`."""

    nodes: Numbers
    weights: Numbers

    def transform(self, s: Numbers) -> Numbers:
        return self._sum(np.exp, s)

    def survival_transform(self, s: Numbers) -> Numbers:
        return -self._sum(special.expm1, s) / s

    def _sum(self, function: Callable[[Numbers], Numbers], s: Numbers) -> Numbers:
        return in_blocks(
            lambda part: function(np.outer(-part, self.nodes)) @ self.weights, s, len(self.nodes)
        )


def trapezoid_grid(low: float, high: float, strip: float) -> Numbers:
    """Even steps that integrate to 1e-16 a function bounded within `strip` of the real line."""
    step = strip / 6
    return step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)
