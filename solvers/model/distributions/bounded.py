"""Continuous distributions between a least and a greatest value."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from solvers.model.distributions.base import Distribution
from solvers.model.distributions.exponentials import Numbers, decay_integral
from solvers.model.fields import Floats, Time, TimeOrZero, refuse


class Bounded(Distribution):
    min: TimeOrZero
    """The least value."""
    max: Time
    """The greatest value."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.max <= self.min:
            refuse('Must be above `min`. For a constant, use "type": "deterministic".', "max")
        return self

    @property
    def width(self) -> float:
        return self.max - self.min

    @property
    def support(self) -> tuple[float, float]:
        return self.min, self.max

    @property
    def kinks(self) -> tuple[float, ...]:
        return (self.min, self.max) if self.min else (self.max,)

    def _after_min(self, s: Numbers, beyond: Numbers) -> Numbers:
        """The survival transform, from that of the time beyond `min`."""
        return self.min * decay_integral(s * self.min) + np.exp(-s * self.min) * beyond


class Uniform(Bounded):
    """Every value between two bounds is as likely."""

    type: Literal["uniform"] = "uniform"

    @property
    def mean(self) -> float:
        return (self.min + self.max) / 2

    @property
    def scv(self) -> float:
        return (self.width / self.mean) ** 2 / 12

    def moment(self, order: int) -> float:
        return _monomial_sum(order, self.min, self.max) / (order + 1)

    def _transform(self, s: Numbers) -> Numbers:
        return np.exp(-s * self.min) * decay_integral(s * self.width)

    def _survival_transform(self, s: Numbers) -> Numbers:
        return self._after_min(s, self.width * decay_integral(s * self.width, 1))

    def _density(self, t: Floats) -> Floats:
        return ((self.min <= t) & (t < self.max)) / self.width

    def _survival(self, t: Floats) -> Floats:
        return np.clip((self.max - t) / self.width, 0, 1)

    def _limited_mean(self, t: Floats) -> Floats:
        past = np.clip(t - self.min, 0, self.width)
        return np.minimum(t, self.min) + past * (1 - past / (2 * self.width))

    def _excess_mean(self, t: Floats) -> Floats:
        return np.maximum(self.min - t, 0) + self.width / 2 * self._survival(t) ** 2


class Triangular(Bounded):
    """A density that rises in a straight line to its mode, and falls in one."""

    type: Literal["triangular"] = "triangular"
    mode: TimeOrZero
    """The likeliest value."""

    @model_validator(mode="after")
    def _check_mode(self) -> Self:
        if not self.min <= self.mode <= self.max:
            refuse("Must lie between `min` and `max`.", "mode")
        return self

    @property
    def mean(self) -> float:
        return (self.min + self.mode + self.max) / 3

    @property
    def scv(self) -> float:
        rise, fall = self._sides
        return (rise**2 + rise * fall + fall**2) / 18 / self.mean**2

    def moment(self, order: int) -> float:
        return _monomial_sum(order, self.min, self.mode, self.max) / math.comb(order + 2, 2)

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(sorted({self.min, self.mode, self.max} - {0}))

    @property
    def _sides(self) -> tuple[float, float]:
        return self.mode - self.min, self.max - self.mode

    def _transform(self, s: Numbers) -> Numbers:
        rise, fall = self._sides
        rising = rise * (decay_integral(s * rise) - decay_integral(s * rise, 1))
        falling = fall * decay_integral(s * fall, 1)
        return 2 / self.width * np.exp(-s * self.min) * (rising + np.exp(-s * rise) * falling)

    def _survival_transform(self, s: Numbers) -> Numbers:
        rise, fall = self._sides
        flat, line, square = (decay_integral(s * rise, power) for power in range(3))
        rising = rise * (fall * flat + rise * (2 * line - square))
        falling = fall**2 * decay_integral(s * fall, 2)
        return self._after_min(s, (rising + np.exp(-s * rise) * falling) / self.width)

    def _density(self, t: Floats) -> Floats:
        rise, fall = self._sides
        height = np.where(t < self.mode, _share(t - self.min, rise), _share(self.max - t, fall))
        return 2 * height / self.width

    def _survival(self, t: Floats) -> Floats:
        rise, fall = self._sides
        up, down = _share(self.mode - t, rise), _share(self.max - t, fall)
        return (rise * up * (2 - up) + fall * down**2) / self.width

    def _limited_mean(self, t: Floats) -> Floats:
        rise, fall = self._sides
        up, down = _share(t - self.min, rise), _share(t - self.mode, fall)
        rising = rise * up * (self.width - rise * up**2 / 3)
        falling = fall**2 * down * (1 - down + down**2 / 3)
        return np.minimum(t, self.min) + (rising + falling) / self.width

    def _excess_mean(self, t: Floats) -> Floats:
        rise, fall = self._sides
        up, down = _share(self.mode - t, rise), _share(self.max - t, fall)
        rising = rise * up * (fall + rise * up * (1 - up / 3))
        return np.maximum(self.min - t, 0) + (rising + fall**2 * down**3 / 3) / self.width


def _share(length: Floats, side: float) -> Floats:
    """How much of a side a length covers, from 0 to 1."""
    return np.clip(length, 0, side) / (side or 1)


def _monomial_sum(degree: int, first: float, *rest: float) -> float:
    """The sum of all monomials of one degree: a divided difference of a power, unsubtracted."""
    if not rest:
        return math.prod([first] * degree)
    powers = range(degree + 1 if first else 1)
    return sum(_monomial_sum(k, first) * _monomial_sum(degree - k, *rest) for k in powers)
