"""Percentiles and tails of wait and response time, from their distribution functions."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

from scipy.optimize import brentq

from solvers import checks
from solvers.model.distributions import Distribution
from solvers.model.request import ModelRequest
from solvers.model.result import Measures, Percentile, TailPoint
from solvers.work import Progress, unwatched

# About how many times a tail is evaluated to find one percentile.
EVALUATIONS_PER_PERCENTILE = 12

_EARLIEST, _LATEST = 1e-300, 1e300
# A probability that misses its target by rounding alone has reached it.
_ROUNDING = 2 * sys.float_info.epsilon


class Delay(NamedTuple):
    """The distribution of a time. It may have an atom at 0, jumps and flat parts."""

    longer: Callable[[float], float]
    """P(the time > t)."""
    scale: float
    """A typical time, such as the mean. A poor one costs only a few more evaluations."""
    within: Callable[[float], float] | None = None
    """P(the time <= t), computed directly. Without it, percents near 0 lose digits."""


NO_DELAY = Delay(longer=lambda time: 0.0, scale=1.0)


def exponential_delay(rate: float, chance: float = 1.0, chance_of_none: float = 0.0) -> Delay:
    """A time that is exponential with the given chance, and otherwise 0."""
    return Delay(
        longer=lambda time: chance * math.exp(-rate * time),
        scale=1 / rate,
        within=lambda time: chance_of_none - chance * math.expm1(-rate * time),
    )


# The wait and the response time, where each is known.
Delays = tuple[Delay | None, Delay | None]


def as_delay(distribution: Distribution) -> Delay:
    return Delay(longer=lambda time: float(distribution.survival(time)), scale=distribution.mean)


def mixture(weights: Sequence[float], delays: Sequence[Delay]) -> Delay:
    """A time that is each of `delays` with a chance in proportion to its weight."""
    if len(delays) == 1:
        return delays[0]
    total = math.fsum(weights)
    parts = [(weight / total, delay) for weight, delay in zip(weights, delays, strict=True)]

    def longer(time: float) -> float:
        return math.fsum(share * delay.longer(time) for share, delay in parts)

    def within(time: float) -> float:
        return math.fsum(
            share * (delay.within(time) if delay.within else 1 - delay.longer(time))
            for share, delay in parts
        )

    return Delay(longer, math.fsum(share * delay.scale for share, delay in parts), within)


def wants_delays(request: ModelRequest) -> bool:
    return bool(request.percentiles or request.thresholds)


def evaluations(request: ModelRequest) -> int:
    """About how many times `delay_measures` evaluates each delay, for estimates of cost."""
    return EVALUATIONS_PER_PERCENTILE * len(request.percentiles) + len(request.thresholds)


def delay_measures(
    request: ModelRequest,
    wait: Delay | None,
    response: Delay | None,
    progress: Progress = unwatched,
) -> Measures:
    """The percentiles and tails that the request asks for, of those delays that are known."""
    total, done = 2 * evaluations(request), 0

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        progress(done / total)

    def point_at_percent(delay: Delay, percent: float) -> Percentile:
        time = percentile(delay, percent)
        advance(EVALUATIONS_PER_PERCENTILE)
        return {"percent": percent, "time": time}

    def point_at_time(delay: Delay, time: float) -> TailPoint:
        probability = delay.longer(time)
        advance(1)
        return {"time": time, "probability": probability}

    found: Measures = {}
    percents, times = request.percentiles, request.thresholds
    if wait and percents:
        found["wait_percentiles"] = [point_at_percent(wait, at) for at in percents]
    if response and percents:
        found["response_time_percentiles"] = [point_at_percent(response, at) for at in percents]
    if wait and times:
        found["wait_tail"] = [point_at_time(wait, at) for at in times]
    if response and times:
        found["response_time_tail"] = [point_at_time(response, at) for at in times]
    return found


def percentile(delay: Delay, percent: float) -> float:
    """The least time that `percent` of customers do not exceed, to 1e-13 of itself."""
    shortfall = _shortfall(delay, percent)
    if shortfall(0.0) < 0:
        return 0.0
    early, late = _bracket(shortfall, delay.scale)
    if early <= _EARLIEST:
        return early
    time = brentq(shortfall, early, late, xtol=math.ulp(0), rtol=1e-14, maxiter=2000)
    # A jump usually lies at a round time, which the search only comes near.
    rounded = float(f"{time:.12g}")
    return rounded if abs(rounded - time) <= 3e-14 * time else time


def _shortfall(delay: Delay, percent: float) -> Callable[[float], float]:
    """A function of time, positive before the percentile and negative from there on.

    It compares logarithms on whichever side of the distribution is smaller, and is never 0, so
    that a search goes on to the start of a flat part.
    """
    if percent < 50 and delay.within:
        chance, target, sign = delay.within, max(percent / 100, sys.float_info.min), -1
    else:
        chance, target, sign = delay.longer, (100 - percent) / 100, 1

    def shortfall(time: float) -> float:
        value = float(chance(time))
        if not math.isfinite(value):
            checks.fail(f"a tail came to {value} at time {time:g}")
        gap = sign * math.log(max(value / target, _EARLIEST))
        return gap if gap > _ROUNDING else min(gap, -_ROUNDING)

    return shortfall


def _bracket(shortfall: Callable[[float], float], scale: float) -> tuple[float, float]:
    """Two times, at most a factor of 4 apart, between which the percentile lies."""
    early = late = scale if _EARLIEST < scale < _LATEST else 1.0
    factor = 2.0
    if shortfall(early) > 0:
        while shortfall(late := min(early * factor, _LATEST)) > 0:
            if late == _LATEST:
                checks.fail("a percentile lies beyond every finite time")
            early, factor = late, factor * factor
    else:
        while shortfall(early := max(late / factor, _EARLIEST)) < 0:
            if early == _EARLIEST:
                return early, early
            late, factor = early, factor * factor
    while late > 4 * early:
        middle = math.sqrt(early) * math.sqrt(late)
        early, late = (middle, late) if shortfall(middle) > 0 else (early, middle)
    return early, late
