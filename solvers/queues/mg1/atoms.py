"""The jumps of a distribution, which must be taken out before its transform is inverted."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats

MOST_ATOMS = 1000
# Sums of the same times in another order differ by less than this share.
ROUNDING = 1e-13
FAINTEST = 1e-14


class Atoms(NamedTuple):
    """Values, rising, and their chances."""

    values: Floats
    chances: Floats
    missing: float = 0.0
    """A bound on the chance of the atoms that were too many to keep."""
    tallest: float = 0.0
    """A bound on the chance of any one of those."""

    @property
    def mass(self) -> float:
        return float(self.chances.sum()) + self.missing

    def beyond(self, time: float) -> float:
        return float(self.chances[self.values > time * (1 + ROUNDING)].sum())

    def plus(self, other: "Atoms") -> "Atoms":
        """Those of the sum of two independent times."""
        return gathered(
            np.add.outer(self.values, other.values).ravel(),
            np.outer(self.chances, other.chances).ravel(),
            self.missing * other.mass + other.missing * self.mass,
            self.tallest * other.mass + other.tallest * self.mass,
        )


def at_zero(chance: float) -> Atoms:
    return gathered(np.zeros(1), np.array([chance]))


def mixed(parts: Iterable[tuple[float, Atoms]]) -> Atoms:
    weighted = list(parts)
    return gathered(
        np.concatenate([atoms.values for _, atoms in weighted]),
        np.concatenate([weight * atoms.chances for weight, atoms in weighted]),
        sum(weight * atoms.missing for weight, atoms in weighted),
        sum(weight * atoms.tallest for weight, atoms in weighted),
    )


def gathered(values: Floats, chances: Floats, missing: float = 0.0, tallest: float = 0.0) -> Atoms:
    """Equal values merged, and only the likeliest kept."""
    if not chances.any():
        return Atoms(values[:0], chances[:0], missing, tallest)
    order = np.argsort(values, kind="stable")
    values, chances = values[order], chances[order]
    starts = np.flatnonzero(np.diff(values, prepend=-1.0) > ROUNDING * values)
    values, chances = values[starts], np.add.reduceat(chances, starts)
    least = max(FAINTEST, np.sort(chances)[-MOST_ATOMS - 1]) if len(values) > MOST_ATOMS else 0.0
    kept = chances > least
    return Atoms(
        values[kept], chances[kept], missing + float(chances[~kept].sum()), tallest + least
    )
