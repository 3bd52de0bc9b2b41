"""Continuous distributions between a least and a greatest value."""

import math
from typing import Literal, Self

from pydantic import model_validator

from solvers.model.distributions.base import Distribution
from solvers.model.fields import Time, TimeOrZero, refuse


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


class Uniform(Bounded):
    """Every value between two bounds is as likely."""

    type: Literal["uniform"] = "uniform"

    @property
    def mean(self) -> float:
        return (self.min + self.max) / 2

    @property
    def scv(self) -> float:
        return ((self.max - self.min) / self.mean) ** 2 / 12

    def moment(self, order: int) -> float:
        return _monomial_sum(order, self.min, self.max) / (order + 1)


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
        rise, fall = self.mode - self.min, self.max - self.mode
        return (rise**2 + rise * fall + fall**2) / 18 / self.mean**2

    def moment(self, order: int) -> float:
        return _monomial_sum(order, self.min, self.mode, self.max) / math.comb(order + 2, 2)


def _monomial_sum(degree: int, first: float, *rest: float) -> float:
    """The sum of all monomials of one degree: a divided difference of a power, unsubtracted."""
    if not rest:
        return first**degree
    return sum(first**power * _monomial_sum(degree - power, *rest) for power in range(degree + 1))
