"""How often a service is interrupted, if it starts afresh each time with the same length.

Under interruptions at a rate r, a service of length x fails exp(r x) - 1 times on average. So
everything rests on exponential moments, which a long tail makes infinite.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.model.distributions import (
    Distribution,
    GeneralizedExponential,
    Geometric,
    Phases,
    Weibull,
)
from solvers.model.distributions.base import exp_or_infinity
from solvers.model.distributions.expectation import expect
from solvers.model.distributions.gamma import GammaFamily
from solvers.model.fields import Floats

_TERMS = 12
# The logarithm of a number that is still well inside a double.
_LARGEST_EXPONENT = 600
_INFINITE = math.inf, math.inf


class Failures(NamedTuple):
    """With y the rate times the service time, and m = exp(y) - 1."""

    mean: float
    """E[m], the mean number of interruptions."""
    square: float
    """E[m^2]."""
    served_square: float
    """E[(1 + m)(m - y)]: the second moment of all the time in service, times rate^2 / 2."""


def failures(service: Distribution, rate: float) -> Failures:
    once, slope = _growth(service, rate)
    if once == math.inf:
        return Failures(math.inf, math.inf, math.inf)
    twice, _ = _growth(service, 2 * rate)
    if twice == math.inf:
        return Failures(once, math.inf, math.inf)
    return _by_series(service, rate) or Failures(once, twice - 2 * once, twice - once - slope)


def _by_series(service: Distribution, rate: float) -> Failures | None:
    """Where interruptions are rare, and the differences of exponential moments would cancel."""
    orders = np.arange(1, _TERMS + 1)
    moments = np.array([service.moment(int(order)) for order in orders])
    with np.errstate(all="ignore"):
        terms = moments * np.cumprod(rate / orders)
    if not (np.isfinite(terms).all() and terms[-1] * 2**_TERMS < 1e-13 * terms[1]):
        return None
    weights = np.array([np.ones(_TERMS), 2.0**orders - 2, 2.0**orders - 1 - orders])
    return Failures(*(weights @ terms).tolist())


def _growth(service: Distribution, rate: float) -> tuple[float, float]:
    """E[exp(y) - 1] and E[y exp(y)], where y is the rate times the service time."""
    scaled = rate * service.mean
    if service.is_exponential or isinstance(service, GammaFamily):
        return _gamma_growth(scaled, service.scv)
    if isinstance(service, GeneralizedExponential):
        stretch = (1 + service.scv) / 2
        once, slope = _gamma_growth(scaled * stretch, 1.0)
        return once / stretch, slope / stretch
    if isinstance(service, Geometric):
        return _geometric_growth(service.mean, rate)
    if service.support[1] < math.inf:
        return _bounded_growth(service, rate)
    if service.phase_count:
        return _phase_growth(service.representation, rate)
    if isinstance(service, Weibull) and service.scv < 1:
        return _weibull_growth(service, rate)
    return _INFINITE


def _gamma_growth(scaled: float, scv: float) -> tuple[float, float]:
    if scaled * scv >= 1:
        return _INFINITE
    exponent = -math.log1p(-scaled * scv) / scv if scv else scaled
    return float(special.expm1(exponent)), scaled * exp_or_infinity(exponent) / (1 - scaled * scv)


def _geometric_growth(mean: float, rate: float) -> tuple[float, float]:
    step = float(special.expm1(rate))
    left = 1 - (mean - 1) * step
    if not left > 0:
        return _INFINITE
    return mean * step / left, rate * mean * (1 + step) / left**2


def _bounded_growth(service: Distribution, rate: float) -> tuple[float, float]:
    if rate * service.support[1] > _LARGEST_EXPONENT:
        return _INFINITE

    def growth(times: Floats) -> Floats:
        return np.column_stack([np.expm1(rate * times), rate * times * np.exp(rate * times)])

    once, slope = expect(service, growth).tolist()
    return once, slope


def _phase_growth(phases: Phases, rate: float) -> tuple[float, float]:
    initial, generator, exits = phases
    reached = initial > 0
    for _ in initial:
        reached = reached | (generator[reached] > 0).any(axis=0)
    tilted = -generator[np.ix_(reached, reached)] - rate * np.eye(reached.sum())
    try:
        stays = np.linalg.solve(tilted, np.ones(len(tilted)))
    except np.linalg.LinAlgError:
        return _INFINITE
    # Only a matrix whose phases all decay faster than `rate` has a positive solution.
    if not (stays > 0).all():
        return _INFINITE
    twice = np.linalg.solve(tilted, np.linalg.solve(tilted, exits[reached]))
    return float(rate * initial[reached] @ stays), float(rate * initial[reached] @ twice)


def _weibull_growth(service: Weibull, rate: float) -> tuple[float, float]:
    """By the series of moments, whose terms are positive, and which converges above shape 1."""
    orders = np.arange(1, 20_000)
    log_scale = math.log(rate * service.mean) - special.gammaln(1 + 1 / service.shape)
    logs = orders * log_scale + special.gammaln(1 + orders / service.shape)
    logs -= special.gammaln(1 + orders)
    if logs.max() > _LARGEST_EXPONENT or logs[-1] > logs.max() - 40:
        return _INFINITE
    return float(np.exp(logs).sum()), float(orders @ np.exp(logs))
