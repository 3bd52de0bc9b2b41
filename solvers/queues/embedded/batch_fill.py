"""How batches fill a buffer during one service.

After k batches the number present has made k steps of a rising chain, and batch k + 1 comes within
the service with a chance that `counts` gives. Every sum here is of positive terms.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from solvers.model.distributions import Distribution
from solvers.model.fields import Floats
from solvers.pace import stage
from solvers.queues.birth_death import poisson
from solvers.queues.embedded.counts import FLOOR, Counts, counts, counts_cost
from solvers.queues.sequences import size_chances
from solvers.work import Progress

_POWERS_KEPT = 12


class Fill(ABC):
    """A rule of acceptance. Arrays by level run from 0 present to the capacity."""

    most_capacity: int

    def __init__(self, size: Distribution, capacity: int) -> None:
        self.size, self.capacity = size, capacity
        self.rooms = np.arange(capacity, -1, -1, dtype=float)
        self.sizes = _flushed(size_chances(size, capacity + 1))
        self.too_big = size.survival(self.rooms)

    @property
    @abstractmethod
    def enters(self) -> Floats:
        """By level, the chance that a batch adds anyone."""

    @property
    @abstractmethod
    def admitted(self) -> Floats:
        """By level, the mean number of a batch who stay."""

    @property
    @abstractmethod
    def lost(self) -> Floats:
        """By level, the mean number of a batch who are turned away."""

    def jumps(self, level: int) -> Floats:
        """The chances that a batch adds 1, 2, ... to so many."""
        return self.sizes[1 : self.capacity - level + 1].copy()

    @abstractmethod
    def prepare(self, service: Distribution, rate: float, progress: Progress) -> None:
        """Do the work that `finds` rests on."""

    @abstractmethod
    def finds(self, level: int) -> Floats:
        """In a service that starts at this level, the batches that find it and each one above."""

    @abstractmethod
    def cost(self, service: Distribution, rate: float) -> float:
        """Seconds for `prepare`."""


class Partial(Fill):
    """Below the capacity the steps are the same from every level, so one series serves them all."""

    most_capacity = 50_000

    @property
    def enters(self) -> Floats:
        return np.minimum(self.rooms, 1)

    @property
    def admitted(self) -> Floats:
        return self.size.limited_mean(self.rooms)

    @property
    def lost(self) -> Floats:
        return self.size.excess_mean(self.rooms)

    def jumps(self, level: int) -> Floats:
        jumps = super().jumps(level)
        jumps[-1:] += self.too_big[level]
        return jumps

    def prepare(self, service: Distribution, rate: float, progress: Progress) -> None:
        batches = counts(service, rate, self.capacity, stage(progress, 0, 0.5))
        sizes = np.trim_zeros(self.sizes, "b") if self.sizes.any() else self.sizes
        added = np.eye(1, self.capacity)[0]
        self._below, later = np.zeros(self.capacity), np.zeros(self.capacity)
        for step, chance in enumerate(batches.more_than):
            progress(0.5 + step / len(batches.more_than) / 2)
            self._below += chance * added
            later += batches.excess[step + 1] * added
            added = _flushed(np.convolve(added, sizes)[: self.capacity])
        # All that come after the batch that fills the buffer find it full.
        self._full = np.append(batches.excess[0], np.convolve(later, self.too_big[::-1]))

    def finds(self, level: int) -> Floats:
        room = self.capacity - level
        return np.append(self._below[:room], self._full[room])

    def cost(self, service: Distribution, rate: float) -> float:
        seconds, steps = counts_cost(service, rate, self.capacity)
        width = np.count_nonzero(self.sizes)
        return seconds + steps * (2e-5 + self.capacity * (1e-8 + 1e-10 * width))


class Whole(Fill):
    """A polynomial in the matrix of steps, by the scheme of Paterson and Stockmeyer."""

    most_capacity = 1500

    @property
    def enters(self) -> Floats:
        return np.cumsum(self.sizes)[::-1]

    @property
    def admitted(self) -> Floats:
        return np.cumsum(self.sizes * self.rooms[::-1])[::-1]

    @property
    def lost(self) -> Floats:
        return self.size.excess_mean(self.rooms) + self.rooms * self.too_big

    def prepare(self, service: Distribution, rate: float, progress: Progress) -> None:
        batches = counts(service, rate, self._most_steps, stage(progress, 0, 0.5))
        step = np.diag(self.too_big)
        for level in range(self.capacity):
            step[level, level + 1 :] = self.jumps(level)
        self._finds = _polynomial(step, batches, stage(progress, 0.5, 1))

    def finds(self, level: int) -> Floats:
        return self._finds[level, level:]

    def cost(self, service: Distribution, rate: float) -> float:
        seconds, steps = counts_cost(service, rate, self._most_steps)
        products = _POWERS_KEPT + steps / _POWERS_KEPT
        return seconds + products * (3e-5 + self.capacity**2 * (5e-9 + 3e-11 * self.capacity))

    @property
    def _most_steps(self) -> int:
        """After so many batches, it is all but sure that none fits any more."""
        enters = self.enters
        least = float(enters[enters > 0].min(initial=1.0))
        needed = self.capacity / self.size.support[0]
        return math.ceil(min((needed + poisson.reach(needed) / 3) / least, 1e15))


def _polynomial(step: Floats, batches: Counts, progress: Progress) -> Floats:
    """The sum of P(more than k batches) step^k, with all beyond the last term added to it."""
    weights = np.append(batches.more_than, batches.excess[-1])
    powers = np.empty((_POWERS_KEPT, *step.shape))
    stride = np.eye(len(step))
    for power in powers:
        progress(0.0)
        power[:] = stride
        stride = _flushed(stride @ step)
    total = np.zeros_like(step)
    for first in reversed(range(0, len(weights), _POWERS_KEPT)):
        progress(1 - first / len(weights))
        some = weights[first : first + _POWERS_KEPT]
        total = _flushed(total @ stride + np.tensordot(some, powers[: len(some)], 1))
    return total


def _flushed(values: Floats) -> Floats:
    return np.where(values > FLOOR, values, 0.0)
