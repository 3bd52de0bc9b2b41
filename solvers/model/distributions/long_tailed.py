"""Distributions that can have a long tail, each fixed by its mean and scv."""

import math
from functools import cached_property
from typing import Literal

from scipy import optimize, special

from solvers.model.distributions.base import ByMeanAndScv


class Lognormal(ByMeanAndScv):
    """A time whose logarithm is normal."""

    type: Literal["lognormal"] = "lognormal"

    @property
    def log_std(self) -> float:
        return math.sqrt(math.log1p(self.scv))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean) - math.log1p(self.scv) / 2

    def moment(self, order: int) -> float:
        return self.mean**order * (1 + self.scv) ** (order * (order - 1) / 2)


class Weibull(ByMeanAndScv):
    """A Weibull distribution: P(X > t) = exp(-(t / scale)^shape)."""

    type: Literal["weibull"] = "weibull"

    @cached_property
    def shape(self) -> float:
        def excess(inverse: float) -> float:
            ratio = special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse)
            return ratio - math.log1p(self.scv)

        return 1 / optimize.brentq(excess, 1e-7, 30, xtol=1e-300)

    @property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def moment(self, order: int) -> float:
        return self.scale**order * math.gamma(1 + order / self.shape)

    @property
    def is_exponential(self) -> bool:
        return self.scv == 1


class Pareto(ByMeanAndScv):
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
        return self.minimum**order * self.shape / (self.shape - order)


class GeneralizedExponential(ByMeanAndScv):
    """Exponential with probability 2 / (1 + scv), and otherwise zero."""

    type: Literal["generalized_exponential"] = "generalized_exponential"

    def _scv_objection(self) -> str | None:
        if self.scv < 1:
            return 'must be at least 1 for this type. For less, use "type": "gamma".'
        return super()._scv_objection()

    @property
    def prob_positive(self) -> float:
        return 2 / (1 + self.scv)

    def moment(self, order: int) -> float:
        share = self.prob_positive
        return math.factorial(order) * share * (self.mean / share) ** order if order else 1.0

    @property
    def is_exponential(self) -> bool:
        return self.scv == 1
