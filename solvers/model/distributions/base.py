"""What every distribution offers, and the two common ways of giving one."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, model_validator

from solvers.model.fields import SMALLEST, Rate, Schema, Time, TimeOrZero, refuse

LEAST_SCV, MOST_SCV = 1e-12, 1e12


class Distribution(Schema, ABC):
    """A random time or size."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def scv(self) -> float:
        """Variance over squared mean."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order]; infinite where the integral diverges."""

    @property
    def rate(self) -> float:
        return 1 / self.mean

    @property
    def exact_mean(self) -> Fraction:
        """The mean without the rounding of 1 / rate, for differences that nearly cancel."""
        return Fraction(self.mean)

    @property
    def is_exponential(self) -> bool:
        return False

    def _require_positive_mean(self, field: str) -> Self:
        if not self.mean >= SMALLEST:
            refuse(f"The mean comes to {self.mean:g}. Make it at least {SMALLEST:g}.", field)
        return self


class ByMean(Distribution):
    """A distribution given by its mean or its rate."""

    given_mean: Time | None = Field(default=None, alias="mean")
    """The mean of the whole time. Give this or `rate`."""
    given_rate: Rate | None = Field(default=None, alias="rate")
    """One over the mean."""

    @model_validator(mode="after")
    def _check_mean(self) -> Self:
        if self.given_mean is None and self.given_rate is None:
            refuse("Give `mean`, or `rate` (one over the mean).", "mean")
        if self.given_mean is not None and self.given_rate is not None:
            refuse("Give `mean` or `rate`, not both: each is one over the other.", "rate")
        return self

    @property
    def mean(self) -> float:
        return self.given_mean or 1 / self.rate

    @property
    def rate(self) -> float:
        return self.given_rate or 1 / self.mean

    @property
    def exact_mean(self) -> Fraction:
        return Fraction(self.given_mean) if self.given_mean else 1 / Fraction(self.rate)


class ByMeanAndScv(ByMean):
    """A distribution given by its first two moments."""

    given_scv: Annotated[float, Field(ge=0)] | None = Field(default=None, alias="scv")
    """Variance over squared mean. Give this or `std`."""
    given_std: TimeOrZero | None = Field(default=None, alias="std")
    """The standard deviation."""

    @model_validator(mode="after")
    def _check_scv(self) -> Self:
        if self.given_scv is None and self.given_std is None:
            refuse("Give `scv` (variance over squared mean) or `std`.", "scv")
        if self.given_scv is not None and self.given_std is not None:
            refuse("Give `scv` or `std`, not both: each follows from the other.", "std")
        if objection := self._scv_objection():
            field = "scv" if self.given_std is None else "std"
            refuse(f"The scv is {self.scv:g}, but {objection}", field)
        return self

    def _scv_objection(self) -> str | None:
        if self.scv < LEAST_SCV:
            return f'must be at least {LEAST_SCV:g}. For a constant, use "type": "deterministic".'
        return f"must be at most {MOST_SCV:g}." if self.scv > MOST_SCV else None

    @property
    def scv(self) -> float:
        if self.given_scv is not None:
            return self.given_scv
        return ((self.given_std or 0) / self.mean) ** 2


def gamma_moment(mean: float, scv: float, order: int) -> float:
    """A moment of a gamma distribution; an scv of 0 gives the constant."""
    return math.prod(mean * (1 + step * scv) for step in range(order))
