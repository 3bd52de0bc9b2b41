"""Distributions on separate values."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from solvers.model.distributions.base import NEGLIGIBLE, ByMean, Distribution
from solvers.model.distributions.exponentials import Numbers, Rule
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats, Probabilities, TimeOrZero, refuse

MOST_ATOMS = 10**7


class Discrete(Distribution):
    """A distribution that is all atoms."""

    @property
    def is_discrete(self) -> bool:
        return True

    def _density(self, t: Floats) -> Floats:
        return np.zeros_like(t)


class Empirical(Discrete):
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
        with np.errstate(over="ignore"):
            return float(probabilities @ values**order)

    @property
    def support(self) -> tuple[float, float]:
        values, _ = self.atoms
        return float(values[0]), float(values[-1])

    @property
    def transform_cost(self) -> float:
        return 6e-8 * len(self.atoms[0])

    @cached_property
    def _steps(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Where each step of `survival` starts, its height, and the areas before and after it."""
        values, probabilities = self.atoms
        starts = np.append(0, values)
        heights = np.append(np.cumsum(probabilities[::-1])[::-1], 0)
        heights[0] = 1
        areas = np.diff(starts) * heights[:-1]
        after = np.append(np.cumsum(areas[:0:-1])[::-1], [0, 0])
        return starts, heights, np.append(0, np.cumsum(areas)), after

    def _step_at(self, t: Floats) -> Numbers:
        return np.searchsorted(self.atoms[0], t, side="right")

    def _transform(self, s: Numbers) -> Numbers:
        return Rule(*self.atoms).transform(s)

    def _survival_transform(self, s: Numbers) -> Numbers:
        return Rule(*self.atoms).survival_transform(s)

    def _survival(self, t: Floats) -> Floats:
        _, heights, _, _ = self._steps
        return heights[self._step_at(t)]

    def _limited_mean(self, t: Floats) -> Floats:
        starts, heights, before, _ = self._steps
        step = self._step_at(t)
        return before[step] + (t - starts[step]) * heights[step]

    def _excess_mean(self, t: Floats) -> Floats:
        _, heights, _, after = self._steps
        step = self._step_at(t)
        return after[step] + (self.atoms[0].take(step, mode="clip") - t) * heights[step]


class Geometric(ByMean, Discrete):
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
            special.stirling2(order, k, exact=True) * math.prod(j * excess for j in range(2, k + 1))
            for k in range(1, order + 1)
        )
        return self.mean * sum(terms) if order else 1.0

    @property
    def support(self) -> tuple[float, float]:
        return 1.0, math.inf if self.scv else 1.0

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        """All but a negligible tail: about 40 for each unit of the mean."""
        count = math.ceil(math.log(NEGLIGIBLE) / self._log_failure)
        if count > MOST_ATOMS:
            raise TooLarge(
                f"A geometric time of mean {self.mean:g} takes more than {MOST_ATOMS:,} values. "
                'Use "type": "exponential", which is all but the same.'
            )
        failures = np.arange(count, dtype=float)
        return failures + 1, self.rate * self._survival(failures)

    @property
    def _log_failure(self) -> float:
        """The logarithm of the chance that a trial fails, kept finite where none does."""
        return -math.log1p(1 / float(self.exact_mean - 1)) if self.scv else -1e3

    def _transform(self, s: Numbers) -> Numbers:
        return np.exp(-s) / (1 - float(self.exact_mean - 1) * special.expm1(-s))

    def _survival_transform(self, s: Numbers) -> Numbers:
        decayed = -special.expm1(-s)
        return self.mean * decayed / s / (1 + float(self.exact_mean - 1) * decayed)

    def _survival(self, t: Floats) -> Floats:
        return np.exp(np.floor(t) * self._log_failure)

    def _limited_mean(self, t: Floats) -> Floats:
        return t % 1 * self._survival(t) - self.mean * np.expm1(np.floor(t) * self._log_failure)

    def _excess_mean(self, t: Floats) -> Floats:
        return (self.mean - t % 1) * self._survival(t)
