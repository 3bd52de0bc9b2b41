"""Poisson arrivals at a changing rate, by inverting their expected number (Cinlar 1975).

Times are kept from the start of the current stretch, so a long run loses no digits.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up


class Stretches(NamedTuple):
    rates: NDArray[np.float64]
    bounds: NDArray[np.float64]
    """When each begins, and then when the last ends: at the period, or never."""
    expected: NDArray[np.float64]
    """The mean number of arrivals before each bound."""


def stretches(starts: list[float], rates: list[float], period: float | None) -> Stretches:
    levels, bounds = np.array(rates, float), np.array([*starts, period or math.inf], float)
    counts = levels * np.where(levels > 0, np.diff(bounds), 0)
    return Stretches(levels, bounds, np.concatenate([[0.0], np.cumsum(counts)]))


@kernel
def walk(
    plan: Stretches, stretch: int, elapsed: float, out: NDArray[np.float64]
) -> tuple[int, float]:
    """Turn unit exponentials into gaps, from `elapsed` into `stretch`, and say where they end."""
    rates, bounds, expected = plan
    last = len(rates) - 1
    repeats = bounds[-1] < math.inf
    # What rounding has dropped from `elapsed` (Kahan).
    dropped = 0.0
    for index in range(len(out)):
        rate, left = rates[stretch], bounds[stretch + 1] - bounds[stretch] - elapsed
        gap = out[index] / rate
        if gap < left:
            step = gap + dropped
            later = elapsed + step
            dropped, elapsed = step - (later - elapsed), later
        elif stretch < last or repeats:
            goal = expected[stretch + 1] + max(out[index] - rate * left, 0.0)
            periods, goal = divmod(goal, expected[-1]) if repeats else (0.0, goal)
            passed = (periods * bounds[-1] if repeats else 0.0) - bounds[stretch + 1]
            stretch = min(int(np.searchsorted(expected, goal, side="right")) - 1, last)
            into = (goal - expected[stretch]) / rates[stretch] if rates[stretch] else math.inf
            gap = max(left + (passed + bounds[stretch]) + into, 0.0)
            dropped, elapsed = 0.0, into if rates[stretch] else 0.0
        out[index] = gap
    return stretch, elapsed


@warm_up
def _example() -> None:
    walk(stretches([0.0], [1.0], None), 0, 0.0, np.ones(1))
