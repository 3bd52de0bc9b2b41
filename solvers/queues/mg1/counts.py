"""Random counts of customers: those ahead in a batch, and the terms of a geometric sum."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import special

from solvers.model.distributions import Distribution, Geometric
from solvers.model.distributions.exponentials import Numbers, Rule
from solvers.model.fields import Floats

ORDERS = (1, 2, 3, 4)


class Count(ABC):
    """A random whole number from 0 up."""

    falling: Sequence[float]
    """Its first four factorial moments."""
    variance: float

    @abstractmethod
    def generating(self, z: Numbers) -> Numbers: ...

    @abstractmethod
    def chance(self, count: int) -> float: ...

    def any_of(self, chance: float) -> float:
        """The chance that any of so many trials succeeds."""
        return 1 - float(self.generating(np.array([1 - chance]))[0])


class Listed(Count):
    """One of the given counts."""

    def __init__(self, counts: Floats, chances: Floats) -> None:
        self._rule = Rule(counts, chances)
        products = np.cumprod([np.maximum(counts + 1 - order, 0) for order in ORDERS], axis=0)
        self.falling = (products @ chances).tolist()
        self.variance = float(chances @ (counts - self.falling[0]) ** 2)

    def generating(self, z: Numbers) -> Numbers:
        return self._rule.transform(-_logarithm(z))

    def chance(self, count: int) -> float:
        return float(self._rule.weights[self._rule.nodes == count].sum())


def exactly(count: int) -> Count:
    return Listed(np.array([float(count)]), np.ones(1))


class Failures(Count):
    """Failures before the first success, where each trial fails at the given odds."""

    def __init__(self, odds: float) -> None:
        square = odds * odds
        self.falling = (odds, 2 * square, 6 * square * odds, 24 * square * square)
        self.variance = odds + square

    def generating(self, z: Numbers) -> Numbers:
        return 1 / (1 + self.falling[0] * (1 - z))

    def chance(self, count: int) -> float:
        odds = self.falling[0]
        return (odds / (1 + odds)) ** count / (1 + odds)

    def any_of(self, chance: float) -> float:
        odds = self.falling[0] * chance
        return odds / (1 + odds)


class Place(Count):
    """How many stand ahead of a customer in its group, given the sizes of groups."""

    def __init__(self, sizes: Floats, chances: Floats) -> None:
        self._groups = Rule(sizes, chances / (chances @ sizes))
        products = sizes * np.cumprod([np.maximum(sizes - order, 0) for order in ORDERS], axis=0)
        self.falling = (products @ self._groups.weights / np.add(ORDERS, 1)).tolist()
        self.variance = self.falling[1] + self.falling[0] * (1 - self.falling[0])

    def generating(self, z: Numbers) -> Numbers:
        s = -_logarithm(z)
        return self._groups.survival_transform(s) * s / -special.expm1(-s)

    def chance(self, count: int) -> float:
        return float(self._groups.weights[self._groups.nodes > count].sum())


def place_in_batch(size: Distribution, *, without_first: bool = False) -> Count:
    """How many of its batch are ahead of a customer; or of the same, with the first left out."""
    if isinstance(size, Geometric):
        return Failures(float(size.exact_mean - 1))
    sizes, chances = size.atoms
    return Place(sizes - without_first, chances)


def followers_in_batch(size: Distribution) -> Count:
    """The size of a batch, less 1."""
    if isinstance(size, Geometric):
        return place_in_batch(size)
    sizes, chances = size.atoms
    return Listed(sizes - 1, chances)


def _logarithm(z: Numbers) -> Numbers:
    """Finite at 0, and not quite 0 at 1."""
    return np.log(np.where(np.abs(z) < 1e-300, 1e-300, z)) - 1e-200
