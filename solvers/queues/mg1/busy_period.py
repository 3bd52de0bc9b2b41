"""The busy period of M/G/1 (Kendall, 1951; Takács, 1962).

A delay cycle is the time to clear some initial work and all that arrives meanwhile. A busy period
is the delay cycle of one service.
"""

from collections.abc import Callable, Sequence

import numpy as np

from solvers.model.distributions.exponentials import Numbers
from solvers.model.errors import NotConverged

# About how many times `cycle_exponent` evaluates the service's transform at each point.
ROUNDS = 8
_MOST_ROUNDS = 300


def cycle_exponent(
    rate: float, survival_transform: Callable[[Numbers], Numbers], s: Numbers
) -> Numbers:
    """s + rate (1 - G(s)), where G is the busy period's transform, for a flat s with Re s > 0.

    Work whose transform is F starts a delay cycle whose transform is F(this). Iterating Kendall's
    equation stalls at high load, so secant steps are taken wherever they stay in the disc that
    holds the one root.
    """

    def gap(exponent: Numbers, at: Numbers) -> Numbers:
        return exponent * (1 - rate * survival_transform(exponent)) - at

    roots = s + rate
    pending = np.arange(len(s))
    before, gap_before = roots.copy(), gap(roots, s)
    now = before - gap_before
    for step in range(_MOST_ROUNDS):
        at = s[pending]
        gap_now = gap(now, at)
        roots[pending] = now
        # A transform whose own rounding is coarser cannot meet the first tolerance.
        going = np.abs(gap_now) > (1e-15 if step < 60 else 1e-12) * np.abs(now)
        if not going.any():
            return roots
        with np.errstate(divide="ignore", invalid="ignore"):
            secant = now - gap_now * ((now - before) / (gap_now - gap_before))
        inside = (np.abs(secant - at - rate) <= rate) & (secant.real > 0)
        following = np.where(inside, secant, now - gap_now)
        pending, before, gap_before = pending[going], now[going], gap_now[going]
        now = following[going]
    raise NotConverged("The transform of the busy period did not settle. Try /v1/simulate.")


def delay_cycle_moments(
    initial: Sequence[float], rate: float, service: Sequence[float], spare: float
) -> list[float]:
    """The first four moments, from those of the initial work and of the service.

    A moment is not finite if it rests on one that is not.
    """
    # The cumulants of the delay cycle of one unit of work.
    _, second, third, fourth = service
    mean = 1 / spare
    square = mean * mean
    variance = rate * second * square * mean
    skew = rate * mean * (third * square * mean + 3 * second * mean * variance)
    pairs = 4 * mean * skew + 3 * variance * variance
    peak = rate * mean * (fourth * square * square + 6 * third * square * variance + second * pairs)
    first, second, third, fourth = initial
    return [
        first * mean,
        first * variance + second * square,
        first * skew + 3 * second * mean * variance + third * square * mean,
        first * peak + second * pairs + 6 * third * square * variance + fourth * square * square,
    ]
