"""The jumps in the tails of a customer who starts at once, which an inversion cannot place.

Such a customer's wait is the sum of its interruptions. Where those of a fixed length are all it
meets, their number follows Borel and Tanner's distribution.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from solvers.model.distributions import Distribution
from solvers.model.distributions.expectation import expect
from solvers.model.distributions.exponentials import Numbers
from solvers.model.fields import Floats
from solvers.model.multiclass import Stream

_COUNTS = (64, 256, 1024)
_MOST_ATOMS = 1_000_000
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Jumps:
    service: Distribution
    rate: float
    """Of all interruptions that take any time."""
    fixed_rate: float = 0.0
    """Of those whose jumps are followed."""
    length: float = 1.0
    """Of each of those."""
    count: int = 1
    """How many numbers of them, from 0, have a chance that matters."""
    unseen: float = 0.0
    """A bound on each jump that is not followed."""

    @classmethod
    def of(cls, service: Distribution, preempting: Sequence[Stream], *, resumes: bool) -> Self:
        rate = sum(other.arrival_rate * float(other.service.survival(0)) for other in preempting)
        fixed = [other for other in preempting if other.service.is_discrete]
        fixed_rate = sum(other.arrival_rate for other in fixed)
        lengths = {bound for other in fixed for bound in other.service.support}
        if resumes and len(lengths) == 1:
            for count in _COUNTS:
                if count * len(service.atoms[0]) > _MOST_ATOMS:
                    break
                jumps = cls(service, rate, fixed_rate, min(lengths), count)
                found = expect(service, jumps._given_length).sum()
                if jumps._transform(np.zeros(1), with_service=False)[0].real - found < _NEGLIGIBLE:
                    return jumps
        return cls(service, rate, unseen=min(1 / math.e, fixed_rate * service.mean))

    def tail_transform(self, s: Numbers, *, with_service: bool) -> Numbers:
        """The Laplace transform of the tail that `atoms` make up."""
        if with_service and not self.service.is_discrete:
            return np.zeros_like(s)
        values = self._transform(np.append(0, s), with_service=with_service)
        return (values[0] - values[1:]) / s

    def atoms(self, *, with_service: bool) -> tuple[Floats, Floats]:
        """Times and their chances, in the wait or in the response time."""
        waits = self.length * np.arange(self.count, dtype=float)
        if not with_service and self.count == 1:
            return waits, self._transform(np.zeros(1), with_service=False).real
        if not with_service:
            return waits, expect(self.service, self._given_length)
        if not self.service.is_discrete:
            return np.empty(0), np.empty(0)
        values, chances = self.service.atoms
        weights = chances[:, None] * self._given_length(values)
        return np.add.outer(values, waits).ravel(), weights.ravel()

    def _transform(self, s: Numbers, *, with_service: bool) -> Numbers:
        start = self.fixed_rate * self.length * np.exp(-(s + self.rate) * self.length)
        exponent = self.rate + special.lambertw(-start) / self.length
        exponent = np.maximum(exponent.real, 0) + 1j * exponent.imag
        return self.service.transform(exponent + s if with_service else exponent)

    def _given_length(self, times: Floats) -> Floats:
        """For each service time, the chances of 0, 1, ... fixed interruptions and no other."""
        counts = np.arange(1, self.count)
        spans = times[:, None] + self.length * counts
        logs = special.xlogy(counts, self.fixed_rate * spans) - special.gammaln(counts + 1)
        some = times[:, None] / spans * np.exp(logs - self.rate * spans)
        return np.column_stack([np.exp(-self.rate * times), some])
