"""Times made of exponential phases: the time until a Markov chain is absorbed."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.sparse import csgraph

from solvers.model.distributions.absorption import Phases, evolve, has_returns, resolve
from solvers.model.distributions.base import ByMeanAndHighScv, Distribution
from solvers.model.distributions.exponentials import Numbers, in_blocks
from solvers.model.fields import (
    LARGEST,
    Floats,
    Probabilities,
    Probability,
    SignedRate,
    Time,
    refuse,
)

MOST_PHASES = 500

Means = Annotated[list[Time], Field(min_length=1, max_length=MOST_PHASES)]


class Phased(Distribution):
    """A distribution that is given by its phases."""

    @abstractmethod
    def _build_phases(self) -> Phases: ...

    @cached_property
    def representation(self) -> Phases:
        return self._build_phases()

    @cached_property
    def mean(self) -> float:
        return float(self.representation.initial @ self._remaining)

    @cached_property
    def scv(self) -> float:
        # With n phases the scv is at least 1 / n, so few digits cancel.
        return self._moment(2) / self.mean**2 - 1

    def moment(self, order: int) -> float:
        return self.mean**2 * (1 + self.scv) if order == 2 else self._moment(order)

    def _moment(self, order: int) -> float:
        remaining = np.ones(self.phase_count)
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(1, order + 1):
                remaining = resolve(self.representation, np.zeros(1), step * remaining)[0]
            moment = float(self.representation.initial @ remaining)
        return moment if math.isfinite(moment) else math.inf

    @cached_property
    def _remaining(self) -> Floats:
        """The mean time to the end from each phase."""
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            return resolve(self.representation, np.zeros(1), np.ones(self.phase_count))[0]

    @property
    def phase_count(self) -> int:
        return len(self.representation.initial)

    @property
    def transform_cost(self) -> float:
        size = self.phase_count
        return 1e-7 * size + (3e-9 * size**3 if has_returns(self.representation) else 0)

    def _discounted(self, s: Numbers, rewards: Floats) -> Numbers:
        phases = self.representation
        return in_blocks(
            lambda part: resolve(phases, part, rewards) @ phases.initial, s, len(rewards)
        )

    def _transform(self, s: Numbers) -> Numbers:
        return self._discounted(s, self.representation.exits)

    def _survival_transform(self, s: Numbers) -> Numbers:
        return self._discounted(s, np.ones(self.phase_count))

    def _density(self, t: Floats) -> Floats:
        chances, _ = evolve(self.representation, t)
        return chances @ self.representation.exits

    def _survival(self, t: Floats) -> Floats:
        chances, _ = evolve(self.representation, t)
        return chances.sum(axis=1)

    def _limited_mean(self, t: Floats) -> Floats:
        _, lived = evolve(self.representation, t)
        return lived

    def _excess_mean(self, t: Floats) -> Floats:
        chances, _ = evolve(self.representation, t)
        return chances @ self._remaining

    @property
    def is_exponential(self) -> bool:
        exits = self.representation.exits
        return bool(np.all(exits == exits[0]))


class Process(Phased):
    """Arrivals whose gaps are not independent draws. Its phases are those of a typical gap."""

    @property
    def is_renewal(self) -> bool:
        return False

    @property
    def is_exponential(self) -> bool:
        return False


class Hyperexponential(Phased):
    """One of several exponential times, picked at random."""

    type: Literal["hyperexponential"] = "hyperexponential"
    probabilities: Probabilities
    """The chance of each branch."""
    means: Means
    """The mean of each branch."""

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.probabilities) != len(self.means):
            refuse(f"Give one for each of the {len(self.means)} means.", "probabilities")
        return self

    def _build_phases(self) -> Phases:
        return _parallel(self.probabilities, self.means)


class BalancedHyperexponential(ByMeanAndHighScv, Phased):
    """One of two exponential times, each of which contributes half of the mean."""

    type: Literal["hyperexponential"] = "hyperexponential"

    def _build_phases(self) -> Phases:
        common = (1 + math.sqrt((self.scv - 1) / (self.scv + 1))) / 2
        rare = 1 / (2 * (self.scv + 1) * common)
        return _parallel([common, rare], [self.mean / (2 * common), self.mean / (2 * rare)])


class Coxian(Phased):
    """Exponential phases in a row, after each of which the time may end."""

    type: Literal["coxian"] = "coxian"
    means: Means
    """The mean of each phase."""
    continue_probabilities: list[Probability]
    """The chance of going on after each phase but the last."""

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len(self.continue_probabilities) != len(self.means) - 1:
            refuse(f"Give {len(self.means) - 1}: one fewer than `means`.", "continue_probabilities")
        return self

    def _build_phases(self) -> Phases:
        rates = 1 / np.array(self.means)
        onward = np.array([*self.continue_probabilities, 0.0])
        generator = np.diag(-rates) + np.diag((rates * onward)[:-1], 1)
        return Phases(np.eye(1, len(rates))[0], generator, rates * (1 - onward))


class PhaseType(Phased):
    """The time until a Markov chain leaves its phases."""

    type: Literal["phase_type"] = "phase_type"
    initial: Annotated[Probabilities, Field(max_length=MOST_PHASES)]
    """The chance of starting in each phase."""
    generator: list[list[SignedRate]]
    """Rates between the phases. The diagonal is minus the whole rate out, ending included."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = len(self.initial)
        if len(self.generator) != size:
            refuse(f"Give {size} rows, one for each entry of `initial`.", "generator")
        for index, row in enumerate(self.generator):
            _check_row(index, row, size)
        _, generator, exits = self.representation
        ending = np.flatnonzero(exits)
        steps = csgraph.dijkstra((generator > 0).T, indices=ending, min_only=True)
        for index in np.flatnonzero(np.isinf(steps)).tolist():
            refuse("From this phase the time never ends. Give it a way out.", "generator", index)
        for index in np.flatnonzero(~(self._remaining <= LARGEST)).tolist():
            detail = f"From this phase the mean time is above {LARGEST:g}. Raise the rates out."
            refuse(detail, "generator", index)
        return self._require_positive_mean("generator")

    def _build_phases(self) -> Phases:
        exits = np.array([_exit_rate(index, row) for index, row in enumerate(self.generator)])
        return Phases(np.array(self.initial), np.array(self.generator), exits)


def _parallel(probabilities: list[float], means: list[float]) -> Phases:
    rates = 1 / np.array(means)
    return Phases(np.array(probabilities), np.diag(-rates), rates)


def _exit_rate(index: int, row: list[float]) -> float:
    """What a row leaves for ending; 0 if that is only the rounding of its entries."""
    rate = -math.fsum(row)
    return 0.0 if abs(rate) <= 1e-15 * abs(row[index]) else rate


def _check_row(index: int, row: list[float], size: int) -> None:
    if len(row) != size:
        refuse(f"Give {size} rates, one for each phase.", "generator", index)
    for column, rate in enumerate(row):
        if column == index and rate >= 0:
            refuse("Must be negative: minus the rate out of this phase.", "generator", index, index)
        if column != index and rate < 0:
            refuse("A rate between two phases must be at least 0.", "generator", index, column)
    if _exit_rate(index, row) < 0:
        refuse("This row sums to more than 0. Lower its diagonal entry.", "generator", index)
