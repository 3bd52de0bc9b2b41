"""Distributions that can have a long tail, each fixed by its mean and scv."""

import math
import operator
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate, islice
from typing import Literal

import numpy as np
from scipy import optimize, special

from solvers.model.distributions.base import (
    NEGLIGIBLE,
    ByMeanAndHighScv,
    ByMeanAndScv,
    exp_or_infinity,
    gamma_moment,
)
from solvers.model.distributions.exponentials import Numbers, Rule, trapezoid_grid
from solvers.model.fields import Floats

# The furthest that a path of integration turns from the real line.
_TURN = math.pi / 4


class ByContour(ByMeanAndScv):
    """A distribution whose transform is integrated by the trapezoidal rule.

    Along real times, exp(-s t) oscillates as fast as Im s is large. Along a path turned into the
    lower half-plane it dies away instead, so one rule serves every s with Im s >= 0.
    """

    @abstractmethod
    def _path(self, turned: complex) -> tuple[Numbers, Numbers]:
        """Nodes, and weights up to a factor. `turned` is -1j, or 0 for the real line."""

    @cached_property
    def _rules(self) -> tuple[Rule, Rule]:
        real, turned = (Rule(at, mass / mass.sum()) for at, mass in map(self._path, (0, -1j)))
        return real, turned

    @property
    def transform_cost(self) -> float:
        return 5e-8 * len(self._rules[0].nodes)

    def _integrate(self, function: Callable[[Rule, Numbers], Numbers], s: Numbers) -> Numbers:
        real, turned = self._rules
        if not np.iscomplexobj(s):
            return function(real, s)
        values = function(turned, np.where(s.imag < 0, s.conj(), s))
        return np.where(s.imag < 0, values.conj(), values)

    def _transform(self, s: Numbers) -> Numbers:
        return self._integrate(Rule.transform, s)

    def _survival_transform(self, s: Numbers) -> Numbers:
        return self._integrate(Rule.survival_transform, s)


class Lognormal(ByContour):
    """A time whose logarithm is normal."""

    type: Literal["lognormal"] = "lognormal"

    @property
    def log_std(self) -> float:
        return math.sqrt(math.log1p(self.scv))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean) - math.log1p(self.scv) / 2

    def moment(self, order: int) -> float:
        factors = accumulate([self.mean] + [1 + self.scv] * order, operator.mul)
        return math.prod(islice(factors, order))

    def _path(self, turned: complex) -> tuple[Numbers, Numbers]:
        strip = min(2, _TURN / self.log_std)
        score = trapezoid_grid(-10, 10 + self.log_std, strip) + turned * strip
        nodes = self.mean * np.exp(self.log_std * (score - self.log_std / 2))
        return nodes, np.exp(-(score**2) / 2)

    def _score(self, t: Floats) -> Floats:
        return np.log(t / self.mean) / self.log_std + self.log_std / 2

    def _density(self, t: Floats) -> Floats:
        height = np.exp(-(self._score(t) ** 2) / 2) / math.sqrt(2 * math.pi)
        return height / (self.log_std * np.where(t > 0, t, 1))

    def _survival(self, t: Floats) -> Floats:
        return special.ndtr(-self._score(t))

    def _limited_mean(self, t: Floats) -> Floats:
        return self.mean * special.ndtr(self._score(t) - self.log_std) + t * self._survival(t)

    def _excess_mean(self, t: Floats) -> Floats:
        return self.mean * special.ndtr(self.log_std - self._score(t)) - t * self._survival(t)


class Weibull(ByContour):
    """A Weibull distribution: P(X > t) = exp(-(t / scale)^shape)."""

    type: Literal["weibull"] = "weibull"

    @cached_property
    def shape(self) -> float:
        def excess(inverse: float) -> float:
            return _log_gamma_ratio(inverse) - math.log1p(self.scv)

        return 1 / optimize.brentq(excess, 1e-7, 30, xtol=1e-300)

    @property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def moment(self, order: int) -> float:
        return exp_or_infinity(order * math.log(self.scale) + math.lgamma(1 + order / self.shape))

    def _path(self, turned: complex) -> tuple[Numbers, Numbers]:
        strip = _TURN * min(1, self.shape)
        log_hazard = trapezoid_grid(-40, math.log(65 + 5 / self.shape), strip) + turned * strip
        return self.scale * np.exp(log_hazard / self.shape), np.exp(log_hazard - np.exp(log_hazard))

    def _hazard(self, t: Floats) -> Floats:
        return (t / self.scale) ** self.shape

    def _density(self, t: Floats) -> Floats:
        exponent = special.xlogy(self.shape - 1, t / self.scale) - self._hazard(t)
        return self.shape / self.scale * np.exp(exponent)

    def _survival(self, t: Floats) -> Floats:
        return np.exp(-self._hazard(t))

    def _limited_mean(self, t: Floats) -> Floats:
        hazard = self._hazard(t)
        return np.where(
            hazard < NEGLIGIBLE, t, self.mean * special.gammainc(1 / self.shape, hazard)
        )

    def _excess_mean(self, t: Floats) -> Floats:
        hazard = self._hazard(t)
        beyond = self.mean * special.gammaincc(1 / self.shape, hazard)
        return np.where(hazard < NEGLIGIBLE, self.mean - t, beyond)

    @property
    def is_exponential(self) -> bool:
        return self.scv == 1


class Pareto(ByContour):
    """A power law: P(X > t) = (minimum / t)^shape, with shape 1 + sqrt(1 + 1 / scv)."""

    type: Literal["pareto"] = "pareto"

    @property
    def shape(self) -> float:
        return 1 + math.sqrt(1 + 1 / self.scv)

    @property
    def minimum(self) -> float:
        return self.mean * (self.shape - 1) / self.shape

    def moment(self, order: int) -> float:
        if order == 2:
            return self.mean**2 * (1 + self.scv)
        if order >= self.shape:
            return math.inf
        return math.prod([self.minimum] * order) * self.shape / (self.shape - order)

    @property
    def support(self) -> tuple[float, float]:
        return self.minimum, math.inf

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.minimum,)

    def _path(self, turned: complex) -> tuple[Numbers, Numbers]:
        furthest = math.log(math.expm1(60 / (self.shape - 1)))
        grid = trapezoid_grid(-40 - math.log(self.shape), furthest, _TURN)
        excess = np.exp(grid + turned * _TURN)
        return self.minimum * (1 + excess), excess * np.exp(
            -(self.shape + 1) * special.log1p(excess)
        )

    def _log_ratio(self, t: Floats) -> Floats:
        return np.log(np.maximum(t / self.minimum, 1))

    def _density(self, t: Floats) -> Floats:
        height = self.shape * self._survival(t) / np.maximum(t, self.minimum)
        return np.where(t < self.minimum, 0, height)

    def _survival(self, t: Floats) -> Floats:
        return np.exp(-self.shape * self._log_ratio(t))

    def _limited_mean(self, t: Floats) -> Floats:
        share = -np.expm1((1 - self.shape) * self._log_ratio(t))
        return np.minimum(t, self.minimum) + self.mean / self.shape * share

    def _excess_mean(self, t: Floats) -> Floats:
        share = np.exp((1 - self.shape) * self._log_ratio(t))
        return np.maximum(self.minimum - t, 0) + self.mean / self.shape * share


class GeneralizedExponential(ByMeanAndHighScv):
    """Exponential with probability 2 / (1 + scv), and otherwise zero."""

    type: Literal["generalized_exponential"] = "generalized_exponential"

    @property
    def prob_positive(self) -> float:
        return 2 / (1 + self.scv)

    def moment(self, order: int) -> float:
        return self.prob_positive * gamma_moment(self._positive_mean, 1, order) if order else 1.0

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return (np.zeros(1), np.array([self._prob_zero])) if self.scv > 1 else super().atoms

    @property
    def _prob_zero(self) -> float:
        return (self.scv - 1) / (self.scv + 1)

    @property
    def _positive_mean(self) -> float:
        return self.mean / self.prob_positive

    def _transform(self, s: Numbers) -> Numbers:
        return self._prob_zero + self.prob_positive / (1 + s * self._positive_mean)

    def _survival_transform(self, s: Numbers) -> Numbers:
        return self.mean / (1 + s * self._positive_mean)

    def _density(self, t: Floats) -> Floats:
        return self._survival(t) / self._positive_mean

    def _survival(self, t: Floats) -> Floats:
        return self.prob_positive * np.exp(-t / self._positive_mean)

    def _limited_mean(self, t: Floats) -> Floats:
        return -self.mean * np.expm1(-t / self._positive_mean)

    def _excess_mean(self, t: Floats) -> Floats:
        return self.mean * np.exp(-t / self._positive_mean)

    @property
    def is_exponential(self) -> bool:
        return self.scv == 1


def _log_gamma_ratio(x: float) -> float:
    """log(Gamma(1 + 2 x) / Gamma(1 + x)^2), by its power series where the two would cancel."""
    if x > 0.1:
        return math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x)
    powers = np.arange(2.0, 28.0)
    return float(special.zeta(powers) * (2**powers - 2) / powers @ (-x) ** powers)
