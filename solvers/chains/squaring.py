"""Transients of a small chain at any distance in time, by squaring its matrix of transitions."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from solvers.model.fields import Floats
from solvers.work import Progress

# Three matrices of this order take 380 MB.
MOST_STATES = 4000
# For at most one jump on average, what lies past these terms of the series is below 1e-26.
TERMS = 25
# Smaller chances are dropped, since products with them are slow.
NEGLIGIBLE = 1e-300


def powers(step: Floats, starts: Floats, counts: Sequence[int], progress: Progress) -> Floats:
    """Each row of `starts` after its count of steps.

    Rows are rescaled to sum to 1 after each squaring, or rounding would double every time.
    """
    bits = max(counts).bit_length()
    for bit in range(bits):
        if bit:
            step = step @ step
            step /= step.sum(axis=1, keepdims=True)
            step[step < NEGLIGIBLE] = 0
        due = [row for row, count in enumerate(counts) if count >> bit & 1]
        starts[due] = starts[due] @ step
        progress((bit + 1) / bits)
    return starts


def exponentials(
    step: csr_array, pace: float, initial: Floats, times: Sequence[float], progress: Progress
) -> Floats:
    """The state at each time, when steps come as a Poisson stream of rate `pace`."""
    counts, rests = zip(
        *(divmod(Fraction(time) * Fraction(pace), 1) for time in times), strict=True
    )
    count = len(initial)
    starts = _series(step, np.tile(initial, (len(times), 1)), np.array(rests, float), progress)
    unit = _series(step, np.eye(count), np.ones(count), progress)
    return powers(unit, starts, counts, progress)


def squaring_cost(step: csr_array, steps: float, points: int) -> float:
    """Estimated seconds to reach so many steps."""
    count = step.shape[0]
    if count > MOST_STATES:
        return math.inf
    series = TERMS * (
        4e-5 + (count + points) * min(1e-9 * step.nnz + 4e-9 * count, 1e-10 * count**2)
    )
    squaring = 2e-5 + 1e-7 * points + 5e-9 * count**2 + 6e-11 * count**2 * (count + points)
    return series + math.log2(2 + steps) * squaring


def _series(step: csr_array, starts: Floats, means: Floats, progress: Progress) -> Floats:
    """Each row after a Poisson number of steps, whose mean is at most 1."""
    matrix = step.toarray() if step.nnz > 0.03 * step.shape[0] ** 2 - 100 else step
    term, total = starts, starts.copy()
    for number in range(1, TERMS):
        term = term @ matrix
        term *= means[:, None] / number
        total += term
        progress(0.0)
    return total / total.sum(axis=1, keepdims=True)
