"""Poisson probabilities that keep their relative accuracy at any mean.

Terms come from Loader's saddle-point form, since differences of log-gamma cancel. Tails of large
counts come from Temme's uniform expansion, since scipy's series stops before it converges there.
Where a function takes `gap`, that is the count less the mean, which a caller may know to more
digits than the subtraction would give.
"""

import math

import numpy as np
from scipy.special import erfcx
from scipy.special.cython_special import gammainc, gammaincc

from solvers.model.fields import Floats
from solvers.queues.birth_death.window import products

# From this count on, three terms of Temme's expansion hold wherever a tail is above 1e-308.
LARGE = 50_000
_TEMME = (
    (-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600, 1 / 25515),
    (-1 / 540, -1 / 288, 1 / 378, -77 / 77760),
    (25 / 6048,),
)
_UNDERFLOW = 750
_LOG_FACTORIALS = {count: math.lgamma(count + 1) for count in range(200)}


def log_term(count: int, mean: float, gap: float) -> float:
    """log P(N = count)."""
    if count == 0:
        return -mean
    if mean == 0:
        return -math.inf
    if count < 200:
        return count * math.log(mean) - mean - _LOG_FACTORIALS[count]
    return -_deviance(count, mean, gap) - _stirling(count) - 0.5 * math.log(math.tau * count)


def terms(first: int, stop: int, mean: float) -> Floats:
    """P(N = n) for first <= n < stop."""
    peak = min(max(int(mean), first), stop - 1)
    height = math.exp(log_term(peak, mean, peak - mean))
    return products(mean / np.arange(first + 1, stop), peak - first, height)


def below(count: int, mean: float, gap: float) -> float:
    """P(N < count)."""
    if count < LARGE:
        return gammaincc(count, mean)
    smaller = _smaller_tail(count, mean, gap)
    return 1 - smaller if gap > 0 else smaller


def at_least(count: int, mean: float, gap: float) -> float:
    """P(N >= count)."""
    if count < LARGE:
        return gammainc(count, mean)
    smaller = _smaller_tail(count, mean, gap)
    return smaller if gap > 0 else 1 - smaller


def tail_over_term(count: int, mean: float, gap: float) -> float:
    """P(N >= count) / P(N = count), for a mean below the count, even where both underflow."""
    if count >= LARGE and gap < 0.15 * count:
        scale = math.sqrt(math.tau * count) * math.exp(_stirling(count))
        return scale * _scaled_tail(count, _deviance(count, mean, gap), gap)
    length = 40 + int(min(9 * math.sqrt(count), 40 * count / gap))
    return 1 + float(np.cumprod(mean / np.arange(count + 1, count + length)).sum())


def reach(mean: float) -> float:
    """How far from its mean the count has any probability in double precision."""
    return 38 * math.sqrt(mean) + 250


def _stirling(count: int) -> float:
    """What Stirling's formula lacks of log(count!), for counts of 200 and more."""
    return (1 - 1 / (30 * count * count)) / (12 * count)


def _deviance(count: int, mean: float, gap: float) -> float:
    """count log(count / mean) - gap, by a series where the two nearly cancel."""
    ratio = gap / (count + mean)
    if abs(ratio) > 0.1:
        return count * math.log(count / mean) - gap
    square, series = ratio * ratio, 0.0
    for odd in (15, 13, 11, 9, 7, 5, 3):
        series = square * (series + 1 / odd)
    return ratio * (gap + 2 * count * series)


def _smaller_tail(count: int, mean: float, gap: float) -> float:
    deviance = _deviance(count, mean, gap) if mean else math.inf
    if deviance > _UNDERFLOW:
        return 0.0
    return math.exp(-deviance) * _scaled_tail(count, deviance, gap)


def _scaled_tail(count: int, deviance: float, gap: float) -> float:
    """The tail that lies away from the mean, times exp(deviance)."""
    side = -1 if gap > 0 else 1
    distance = side * math.sqrt(2 * deviance / count)
    correction = sum(
        coefficient * distance**power / count**order
        for order, row in enumerate(_TEMME)
        for power, coefficient in enumerate(row)
    )
    return float(erfcx(math.sqrt(deviance))) / 2 + side * correction / math.sqrt(math.tau * count)
