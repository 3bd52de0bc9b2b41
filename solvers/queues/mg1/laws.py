"""Random times built from sums and mixtures, so that each delay is written down only once.

Moments, a variance, a transform and the jumps all follow, and no step subtracts.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from solvers.model.distributions import Distribution
from solvers.model.distributions.exponentials import Numbers
from solvers.queues.mg1.atoms import FAINTEST, MOST_ATOMS, Atoms, at_zero, gathered, mixed
from solvers.queues.mg1.counts import ORDERS, Count


class Law(ABC):
    """The distribution of a time."""

    moments: Sequence[float]
    """The first four. One that is not finite stands for an infinite one."""
    variance: float

    @property
    def mean(self) -> float:
        return self.moments[0]

    @abstractmethod
    def transform(self, s: Numbers) -> Numbers:
        """E[exp(-s T)], for Re s > 0."""

    def atoms(self) -> Atoms:
        return at_zero(0.0)

    def positive(self) -> float:
        """P(T > 0)."""
        return 1.0


class Zero(Law):
    moments = (0.0, 0.0, 0.0, 0.0)
    variance = 0.0

    def transform(self, s: Numbers) -> Numbers:
        return np.ones_like(s)

    def atoms(self) -> Atoms:
        return at_zero(1.0)

    def positive(self) -> float:
        return 0.0


ZERO = Zero()


class Whole(Law):
    """A time of the model."""

    def __init__(self, time: Distribution) -> None:
        self.time = time
        self._latest: tuple[Numbers, Numbers] | None = None
        self.moments = [time.moment(order) for order in ORDERS]
        self.variance = time.scv * self.mean * self.mean

    def transform(self, s: Numbers) -> Numbers:
        # One delay may hold the same time many times over.
        if self._latest is None or self._latest[0] is not s:
            self._latest = s, self.time.transform(s)
        return self._latest[1]

    def atoms(self) -> Atoms:
        return gathered(*self.time.atoms)

    def positive(self) -> float:
        return float(self.time.survival(0.0))


class Residual(Law):
    """What is left of a time, seen at a random moment within it."""

    def __init__(self, whole: Whole) -> None:
        self._time = whole.time
        mean, second, third, fourth = whole.moments
        fifth = whole.time.moment(5)
        self.moments = (second / mean / 2, third / mean / 3, fourth / mean / 4, fifth / mean / 5)
        # The scv of a residual time is at least 1 / 3, so this loses no digits.
        self.variance = self.moments[1] - self.mean * self.mean

    def transform(self, s: Numbers) -> Numbers:
        return self._time.survival_transform(s) / self._time.mean


class Sum(Law):
    """Of two independent times."""

    def __init__(self, left: Law, right: Law) -> None:
        self._left, self._right = left, right
        a, b = left.moments, right.moments
        self.moments = (
            a[0] + b[0],
            a[1] + 2 * a[0] * b[0] + b[1],
            a[2] + 3 * (a[1] * b[0] + a[0] * b[1]) + b[2],
            a[3] + 4 * (a[2] * b[0] + a[0] * b[2]) + 6 * a[1] * b[1] + b[3],
        )
        self.variance = left.variance + right.variance

    def transform(self, s: Numbers) -> Numbers:
        return self._left.transform(s) * self._right.transform(s)

    def atoms(self) -> Atoms:
        return self._left.atoms().plus(self._right.atoms())

    def positive(self) -> float:
        left = self._left.positive()
        return left + (1 - left) * self._right.positive()


def total(*laws: Law) -> Law:
    found: Law = ZERO
    for law in laws:
        if law is not ZERO:
            found = law if found is ZERO else Sum(found, law)
    return found


class Mixture(Law):
    """One of several times, with chances in proportion to the weights."""

    def __init__(self, *parts: tuple[float, Law]) -> None:
        whole = sum(weight for weight, _ in parts)
        self._parts = [(weight / whole, law) for weight, law in parts if weight]
        self.moments = [
            sum(chance * law.moments[index] for chance, law in self._parts) for index in range(4)
        ]
        self.variance = sum(
            chance * (law.variance + (law.mean - self.mean) * (law.mean - self.mean))
            for chance, law in self._parts
        )

    def transform(self, s: Numbers) -> Numbers:
        return np.sum([chance * law.transform(s) for chance, law in self._parts], axis=0)

    def atoms(self) -> Atoms:
        return mixed((chance, law.atoms()) for chance, law in self._parts)

    def positive(self) -> float:
        return sum(chance * law.positive() for chance, law in self._parts)


class RandomSum(Law):
    """Of a random number of independent times, all alike."""

    def __init__(self, count: Count, term: Law) -> None:
        self._count, self._term = count, term
        mean, second, third, fourth = term.moments
        ones, twos, threes, fours = count.falling
        square = mean * mean
        self.moments = (
            ones * mean,
            ones * second + twos * square,
            ones * third + 3 * twos * mean * second + threes * square * mean,
            ones * fourth
            + twos * (4 * mean * third + 3 * second * second)
            + (6 * threes * second + fours * square) * square,
        )
        self.variance = ones * term.variance + count.variance * square

    def transform(self, s: Numbers) -> Numbers:
        return self._count.generating(self._term.transform(s))

    def atoms(self) -> Atoms:
        term, power = self._term.atoms(), at_zero(1.0)
        parts: list[tuple[float, Atoms]] = []
        rest, work = 1.0, 0
        while rest * power.mass > FAINTEST and work < 500 * MOST_ATOMS:
            parts.append((self._count.chance(len(parts)), power))
            rest -= parts[-1][0]
            work += 100 + len(power.values) * len(term.values)
            power = power.plus(term)
        found = mixed(parts)
        left = max(rest, 0) * power.mass
        return found._replace(missing=found.missing + left, tallest=found.tallest + left)

    def positive(self) -> float:
        return self._count.any_of(self._term.positive())


def repeated(count: Count, term: Law) -> Law:
    return RandomSum(count, term) if count.falling[0] else ZERO
