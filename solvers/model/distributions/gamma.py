"""The gamma distribution and its relatives: exponential, Erlang and, in the limit, constant."""

import math
from typing import Literal

import numpy as np
from scipy import special

from solvers.model.distributions.base import ByMean, ByMeanAndScv, gamma_moment
from solvers.model.distributions.exponentials import Numbers
from solvers.model.distributions.incomplete_gamma import gamma_density, share_above, share_below
from solvers.model.fields import Count, Floats


class GammaFamily(ByMean):
    """A gamma distribution of shape 1 / scv; a constant if the scv is 0."""

    def moment(self, order: int) -> float:
        return gamma_moment(self.mean, self.scv, order)

    @property
    def shape(self) -> float:
        return 1 / self.scv if self.scv else math.inf

    @property
    def is_exponential(self) -> bool:
        return self.scv == 1

    @property
    def is_discrete(self) -> bool:
        return not self.scv

    @property
    def support(self) -> tuple[float, float]:
        return super().support if self.scv else (self.mean, self.mean)

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return super().atoms if self.scv else (np.array([self.mean]), np.ones(1))

    @property
    def phase_count(self) -> int | None:
        if not self.scv:
            return None
        whole = round(self.shape)
        return whole if math.isclose(self.shape, whole, rel_tol=1e-15) else None

    def _log_transform(self, s: Numbers) -> Numbers:
        if not self.scv:
            return -s * self.mean
        return -self.shape * special.log1p(s * (self.mean * self.scv))

    def _transform(self, s: Numbers) -> Numbers:
        return np.exp(self._log_transform(s))

    def _survival_transform(self, s: Numbers) -> Numbers:
        return -special.expm1(self._log_transform(s)) / s

    def _density(self, t: Floats) -> Floats:
        if not self.scv:
            return np.zeros_like(t)
        return gamma_density(self.shape, t / self.mean * self.shape) * (self.shape / self.mean)

    def _survival(self, t: Floats) -> Floats:
        if not self.scv:
            return np.where(t < self.mean, 1.0, 0.0)
        return share_above(self.shape, t / self.mean * self.shape)

    def _limited_mean(self, t: Floats) -> Floats:
        if not self.scv:
            return np.minimum(t, self.mean)
        below = share_below(self.shape + 1, t / self.mean * self.shape)
        return self.mean * below + t * self._survival(t)

    def _excess_mean(self, t: Floats) -> Floats:
        if not self.scv:
            return self.mean - t
        above = share_above(self.shape + 1, t / self.mean * self.shape)
        return self.mean * above - t * self._survival(t)


class Exponential(GammaFamily):
    """Memoryless times. As `arrivals`, a Poisson stream."""

    type: Literal["exponential"] = "exponential"

    @property
    def scv(self) -> float:
        return 1.0


class Deterministic(GammaFamily):
    """A constant."""

    type: Literal["deterministic"] = "deterministic"

    @property
    def scv(self) -> float:
        return 0.0


class Erlang(GammaFamily):
    """A sum of equal exponential phases."""

    type: Literal["erlang"] = "erlang"
    phases: Count
    """How many phases; `mean` is that of their sum."""

    @property
    def scv(self) -> float:
        return 1 / self.phases

    @property
    def shape(self) -> float:
        return float(self.phases)


class Gamma(ByMeanAndScv, GammaFamily):
    """A gamma distribution."""

    type: Literal["gamma"] = "gamma"


class General(ByMeanAndScv, GammaFamily):
    """Only two moments are known. Where more matter it is taken as gamma, with a warning."""

    type: Literal["general"] = "general"

    def _scv_objection(self) -> str | None:
        return super()._scv_objection() if self.scv else None
