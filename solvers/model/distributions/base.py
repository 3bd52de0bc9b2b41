"""What every distribution offers, and the two common ways of giving one.

Functions of `s` or `t` take a number or an array of any shape, and give an array of that shape.
Call them once with all the points: a call costs far more than a point.

- `s` is finite, and real or complex with Re s >= 0. Real input gives real output. `transform` is
  right to about 1e-13 absolutely, and `survival_transform` to that share of the lesser of the mean
  and 1 / |s|. Rounding `s` itself adds 1e-16 |s| mean where the transform has not died away.
- `t` is finite and at least 0. Tails are computed directly, and keep their relative accuracy.
- `atoms`, `kinks` and `support` say where a distribution is not smooth.
- `phase_count` says whether `representation` exists, and how large it would be.
- `expectation.expect` integrates any other function of the time.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from solvers.model.distributions.absorption import Phases
from solvers.model.distributions.exponentials import Numbers
from solvers.model.fields import SMALLEST, Floats, Rate, Schema, Time, TimeOrZero, refuse

LEAST_SCV, MOST_SCV = 1e-12, 1e12
# A term this small beside 1 is lost in rounding.
NEGLIGIBLE = 1e-17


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
        """E[X^order]; infinite where the integral diverges, or is past the largest double."""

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

    @property
    def is_renewal(self) -> bool:
        """Whether successive times are independent. Only a process of arrivals may say no."""
        return True

    @property
    def ends(self) -> bool:
        """Whether these are arrivals that stop for good, so that they have no long run."""
        return False

    def transform(self, s: ArrayLike) -> Numbers:
        """E[exp(-s X)], the Laplace-Stieltjes transform."""
        return self._away_from_zero(self._transform, s, 1.0, self.mean)

    def survival_transform(self, s: ArrayLike) -> Numbers:
        """(1 - transform(s)) / s, without cancellation; the mean at 0."""
        return self._away_from_zero(self._survival_transform, s, self.mean, self.moment(2) / 2)

    @property
    def transform_cost(self) -> float:
        """Rough seconds that either transform takes for each complex point."""
        return 3e-7

    def density(self, t: ArrayLike) -> Floats:
        """Of the part that is not in `atoms`. It may be infinite at 0."""
        return _over_times(self._density, t)

    def survival(self, t: ArrayLike) -> Floats:
        """P(X > t)."""
        return np.minimum(_over_times(self._survival, t), 1)

    def limited_mean(self, t: ArrayLike) -> Floats:
        """E[min(X, t)], the integral of `survival` up to t."""
        return _over_times(self._limited_mean, t)

    def excess_mean(self, t: ArrayLike) -> Floats:
        """E[max(X - t, 0)], the integral of `survival` beyond t."""
        return np.maximum(_over_times(self._excess_mean, t), 0)

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest value, which may be infinite."""
        return 0.0, math.inf

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        """The values at which `survival` jumps, rising, and their probabilities."""
        return np.empty(0), np.empty(0)

    @property
    def is_discrete(self) -> bool:
        """Whether `atoms` is the whole distribution. If not, the only possible atom is at 0."""
        return False

    @property
    def kinks(self) -> tuple[float, ...]:
        """The times above 0, rising, at which the density or its slope jumps."""
        return ()

    @property
    def phase_count(self) -> int | None:
        """The size of `representation`, without building it; None if there is none."""
        return 1 if self.is_exponential else None

    @property
    def representation(self) -> Phases:
        """The exact phase-type form, as dense arrays. Look at `phase_count` first."""
        count = self.phase_count
        if count is None:
            raise ValueError(f"This {type(self).__name__} distribution is not of phase type.")
        rate = count * self.rate
        generator = rate * (np.eye(count, k=1) - np.eye(count))
        return Phases(np.eye(1, count)[0], generator, rate * np.eye(1, count, count - 1)[0])

    # Each type fills these in, for flat arrays. `s` is never 0.

    @abstractmethod
    def _transform(self, s: Numbers) -> Numbers: ...

    @abstractmethod
    def _survival_transform(self, s: Numbers) -> Numbers: ...

    @abstractmethod
    def _density(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _survival(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _limited_mean(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _excess_mean(self, t: Floats) -> Floats: ...

    def _away_from_zero(
        self, function: Callable[[Numbers], Numbers], s: ArrayLike, start: float, fall: float
    ) -> Numbers:
        """Apply a transform, or next to 0 its tangent `start - fall * s`."""
        points = np.asarray(s, dtype=complex if np.iscomplexobj(s) else float)
        far = np.abs(points) > NEGLIGIBLE / (self.mean * (1 + self.scv))
        values = np.empty_like(points)
        values[~far] = start - fall * points[~far]
        values[far] = function(points[far])
        return values

    def __eq__(self, other: object) -> bool:
        # Pydantic would also compare the cached arrays, which have no truth value.
        fields = type(self).model_fields
        same_type = type(self) is type(other)
        return same_type and all(getattr(self, name) == getattr(other, name) for name in fields)

    def __hash__(self) -> int:
        return hash((type(self), self.mean, self.scv))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy without the cached properties, which `update` would make stale."""
        copy = super().model_copy(update=update, deep=deep)
        for name in vars(copy).keys() - type(self).model_fields.keys():
            del vars(copy)[name]
        return copy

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


class ByMeanAndHighScv(ByMeanAndScv):
    """One that varies at least as much as the exponential."""

    def _scv_objection(self) -> str | None:
        if self.scv < 1:
            return 'must be at least 1 for this type. For less, use "type": "gamma".'
        return super()._scv_objection()


def gamma_moment(mean: float, scv: float, order: int) -> float:
    """A moment of a gamma distribution; an scv of 0 gives the constant."""
    return math.prod(mean * (1 + step * scv) for step in range(order))


def exp_or_infinity(exponent: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(exponent))


def _over_times(function: Callable[[Floats], Floats], t: ArrayLike) -> Floats:
    times = np.asarray(t, dtype=float)
    # The logarithm of 0 and an exponent past the largest double both lead to the right limit.
    with np.errstate(divide="ignore", over="ignore"):
        return function(times.ravel()).reshape(times.shape)
