"""Arrivals whose gaps depend on each other (Neuts 1979; Lucantoni, Meier-Hellstern, Neuts 1990)."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.sparse import csgraph

from solvers.model.distributions.absorption import Phases
from solvers.model.distributions.phases import MOST_PHASES, Process
from solvers.model.fields import LARGEST, SMALLEST, Floats, SignedRate, refuse

# The share of its diagonal entry by which a row of d0 + d1 may miss 0, as rounded input does.
_ROW_ROUNDING = 1e-6

Rates = Annotated[list[list[SignedRate]], Field(min_length=1, max_length=MOST_PHASES)]


class Markovian(Process):
    """A Markovian arrival process. As a distribution, it is a typical gap between arrivals."""

    type: Literal["markovian"] = "markovian"
    d0: Rates
    """Rates of the changes of phase that bring no one. The diagonal is minus the whole rate out."""
    d1: Rates
    """Rates of the changes of phase, or returns to the same one, that bring an arrival."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = len(self.d0)
        if len(self.d1) != size:
            refuse(f"Give {size} rows, as many as `d0` has.", "d1")
        for index in range(size):
            self._check_row(index)
        if not self.arriving.any():
            refuse("No one would ever arrive. Make some rate above 0.", "d1")
        linked = self.silent + self.arriving > 0
        _, groups = csgraph.connected_components(linked, connection="strong")
        for index in np.flatnonzero(groups != groups[0]).tolist():
            detail = f"Phases 0 and {index} must each lead to the other. Link them, or drop one."
            refuse(detail, "d0", index)
        with np.errstate(all="ignore"):
            if not np.all(self._remaining <= LARGEST) or not math.isfinite(self.mean):
                refuse("These rates lie too far apart. Raise the smallest.", "d1")
        return self._require_positive_mean("d1")

    def _check_row(self, index: int) -> None:
        size = len(self.d0)
        for field, row in (("d0", self.d0[index]), ("d1", self.d1[index])):
            if len(row) != size:
                refuse(f"Give {size} rates, one for each phase.", field, index)
            for column, rate in enumerate(row):
                if (field, column) == ("d0", index):
                    if rate > -SMALLEST:
                        detail = "Must be negative: minus the rate out of this phase."
                        refuse(detail, field, index, column)
                elif rate < 0:
                    refuse("A rate must be at least 0.", field, index, column)
        diagonal, total = self.d0[index][index], math.fsum(self.d0[index] + self.d1[index])
        if abs(total) > -_ROW_ROUNDING * diagonal:
            refuse(
                f"This row of `d0` and `d1` together sums to {total:.6g}, and must sum to 0. "
                f"With the other rates as they are, make this {diagonal - total:.12g}.",
                *("d0", index, index),
            )

    @cached_property
    def silent(self) -> Floats:
        """`d0` without its diagonal."""
        return np.array(self.d0) * (1 - np.eye(len(self.d0)))

    @cached_property
    def arriving(self) -> Floats:
        return np.array(self.d1)

    def _build_phases(self) -> Phases:
        exits = self.arriving.sum(axis=1)
        entries = _time_shares(self.silent + self.arriving) @ self.arriving
        generator = self.silent - np.diag(self.silent.sum(axis=1) + exits)
        return Phases(entries / entries.sum(), generator, exits)


def _time_shares(rates: Floats) -> Floats:
    """Of an irreducible chain, by the elimination of Grassmann, Taksar and Heyman, in place."""
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for phase in range(1, len(rates)):
        shares[phase] = shares[:phase] @ rates[:phase, phase]
        shares[: phase + 1] /= shares[: phase + 1].sum()
    return shares
