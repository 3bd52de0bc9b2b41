"""Distributions on separate values."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from solvers.model.distributions.base import ByMean, Distribution
from solvers.model.fields import Floats, Probabilities, TimeOrZero, refuse


class Empirical(Distribution):
    """Observed values, drawn independently and with replacement."""

    type: Literal["empirical"] = "empirical"
    values: Annotated[list[TimeOrZero], Field(min_length=1)]
    """The values, in any order; they may repeat."""
    probabilities: Probabilities | None = None
    """One for each value. By default all are as likely."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.probabilities and len(self.probabilities) != len(self.values):
            refuse(f"Give one for each of the {len(self.values)} values.", "probabilities")
        return self._require_positive_mean("values")

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        """The distinct values that can occur, rising, and their probabilities."""
        values, places = np.unique(self.values, return_inverse=True)
        weights = np.bincount(places, weights=self.probabilities)
        return values[weights > 0], weights[weights > 0] / weights.sum()

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def scv(self) -> float:
        values, probabilities = self.atoms
        return float(probabilities @ ((values - self.mean) / self.mean) ** 2)

    def moment(self, order: int) -> float:
        values, probabilities = self.atoms
        return float(probabilities @ values**order)


class Geometric(ByMean):
    """Trials up to the first success: the values 1, 2, 3 and so on."""

    type: Literal["geometric"] = "geometric"

    @model_validator(mode="after")
    def _check_at_least_one(self) -> Self:
        if self.mean < 1:
            field = "mean" if self.given_mean else "rate"
            refuse("Geometric values start at 1: give a mean of 1 or more.", field)
        return self

    @property
    def scv(self) -> float:
        return float(1 - 1 / self.exact_mean)

    def moment(self, order: int) -> float:
        # X^n in falling factorials, whose means are k! mean (mean - 1)^(k - 1).
        excess = float(self.exact_mean - 1)
        terms = (
            special.stirling2(order, k, exact=True) * math.factorial(k) * excess ** (k - 1)
            for k in range(1, order + 1)
        )
        return self.mean * math.fsum(terms) if order else 1.0
