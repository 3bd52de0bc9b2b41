"""The gamma distribution and its relatives: exponential, Erlang and, in the limit, constant."""

import math
from typing import Literal

from solvers.model.distributions.base import ByMean, ByMeanAndScv, gamma_moment
from solvers.model.fields import Count


class GammaFamily(ByMean):
    """A gamma distribution of shape 1 / scv."""

    def moment(self, order: int) -> float:
        return gamma_moment(self.mean, self.scv, order)

    @property
    def shape(self) -> float:
        return 1 / self.scv if self.scv else math.inf

    @property
    def is_exponential(self) -> bool:
        return self.scv == 1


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
