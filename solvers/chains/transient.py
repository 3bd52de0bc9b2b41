"""The state of any chain at given times, by Jensen's uniformisation or by squaring.

Nothing is subtracted, and the errors of one time's probabilities sum to less than about 1e-9.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, diags_array

from solvers.chains.long_run import long_run, long_run_cost
from solvers.chains.rates import Rates, moves
from solvers.chains.squaring import NEGLIGIBLE, exponentials, powers, squaring_cost
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.pace import every
from solvers.work import Progress, unwatched

# A chain this near its long-run state never gets further from it.
SETTLED = 1e-10
CHECK_EVERY = 64
# A walk is given up after about so many seconds, unless it has settled.
LONGEST_WALK = 1800.0
# Steps come a little faster than any state is left, so that they have no period.
HEADROOM = 1.02


def transient(
    rates: Rates, initial: Floats, times: Sequence[float], progress: Progress = unwatched
) -> Floats:
    """The probability of each state (column) at each time (row). The diagonal is not read."""
    step, pace = _uniformised(rates)
    steps = pace * max(times)
    if squaring_cost(step, steps, len(times)) < _walk_cost(step, _reach(steps, len(times))):
        return exponentials(step, pace, initial, times, progress)
    walk = _Walk(step, initial, _reach(steps, len(times)), progress)
    found, now = np.empty((len(times), len(initial))), 0.0
    for row in np.argsort(times):
        found[row], now = walk.poisson_steps(pace * (times[row] - now)), times[row]
    return found


def transient_cost(rates: Rates, times: Sequence[float]) -> float:
    """Estimated seconds for `transient`. A chain that settles early takes less."""
    step, pace = _uniformised(rates)
    steps = pace * max(times)
    walking = min(_walk_cost(step, _reach(steps, len(times))), LONGEST_WALK)
    return 5e-4 + min(squaring_cost(step, steps, len(times)), walking)


def after_steps(
    step: csr_array, initial: Floats, counts: Sequence[int], progress: Progress = unwatched
) -> Floats:
    """Like `transient` in discrete time, from the whole matrix of transition probabilities."""
    if squaring_cost(step, max(counts), len(counts)) < _walk_cost(step, max(counts)):
        return powers(step.toarray(), np.tile(initial, (len(counts), 1)), counts, progress)
    walk = _Walk(step, initial, max(counts), progress)
    found, now = np.empty((len(counts), len(initial))), 0
    for row in sorted(range(len(counts)), key=counts.__getitem__):
        found[row], now = walk.steps(counts[row] - now), counts[row]
    return found


def after_steps_cost(step: csr_array, counts: Sequence[int]) -> float:
    """Estimated seconds for `after_steps`."""
    walking = min(_walk_cost(step, max(counts)), LONGEST_WALK)
    return min(squaring_cost(step, max(counts), len(counts)), walking)


class _Walk:
    """A distribution that is moved step by step, until it is seen to have settled."""

    def __init__(self, step: csr_array, initial: Floats, length: float, progress: Progress) -> None:
        self._inward, self._state = step.T.tocsr(), np.array(initial, float)
        self._most = LONGEST_WALK / _walk_cost(step, 1)
        self._length, self._progress = min(length, self._most), every(progress)
        self._taken, self._settled = 0, False
        self._limit: Floats | None = None
        seconds = _walk_cost(step, length)
        if seconds > 1 and seconds > 3 * long_run_cost(rates := moves(step)):
            self._limit = long_run(rates, initial, lambda share: progress(0.0)).probabilities

    def steps(self, count: int) -> Floats:
        while count and not self._settled:
            self._state = self._inward @ self._state
            count, self._taken = count - 1, self._taken + 1
            self._progress(self._taken / self._length)
            if self._taken % CHECK_EVERY == 0:
                self._check()
        return self._state

    def poisson_steps(self, mean: float) -> Floats:
        first = max(0, math.floor(mean - _spread(mean)))
        if self.steps(first) is self._limit or not mean:
            return self._state
        weights = _poisson_weights(first, mean)
        mixed = weights[0] * self._state
        for weight in weights[1:]:
            mixed += weight * self.steps(1)
        self._state = mixed / mixed.sum()
        self._settled = False
        return self._state

    def _check(self) -> None:
        self._state[self._state < NEGLIGIBLE] = 0
        self._state /= self._state.sum()
        if self._limit is not None and np.abs(self._state - self._limit).sum() <= SETTLED:
            self._state, self._settled = self._limit, True
        elif self._taken > self._most:
            raise TooLarge(
                f"The chain has not settled after {self._taken:,} steps, which is the limit for "
                "one of its size. Ask for earlier `times`, or slow its fastest rates.",
                pointer="/times",
            )


def _uniformised(rates: Rates) -> tuple[csr_array, float]:
    """A chain in discrete time, and the rate of its steps."""
    matrix = moves(rates)
    leaving = matrix.sum(axis=1)
    pace = HEADROOM * float(leaving.max()) or 1.0
    return csr_array(matrix / pace + diags_array(1 - leaving / pace)), pace


def _spread(mean: float) -> float:
    """How far from its mean a Poisson count strays, but for a chance below 1e-30."""
    return 12 * math.sqrt(mean) + 30


def _reach(steps: float, points: int) -> float:
    return steps + points * _spread(steps / points)


def _poisson_weights(first: int, mean: float) -> Floats:
    """In proportion to the Poisson probabilities from `first` on (Fox and Glynn)."""
    mode = math.floor(mean)
    below = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, mean + _spread(mean)))
    return np.concatenate((below, [1.0], above))


def _walk_cost(step: csr_array, steps: float) -> float:
    return steps * (6e-6 + 1.2e-9 * step.nnz + 2e-9 * step.shape[0])
