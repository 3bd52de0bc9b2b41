"""Distributions on 0, 1, 2, ..., combined as power series that are cut at one length.

Nothing is subtracted, so the smallest tails keep their relative accuracy.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.model.distributions import Distribution, Geometric
from solvers.model.fields import Floats
from solvers.queues.sequences import padded, size_chances

# Terms below this are dropped from the end of a series.
UNDERFLOW = 1e-300
_PRODUCTS_PER_SLICE = 10**8
_SHORT = 32


class Count(NamedTuple):
    """A random whole number. Entries past the end of an array are 0, or beyond the length."""

    chances: Floats
    """P(it is k)."""
    longer: Floats
    """P(it exceeds k)."""


class Counts:
    """Arithmetic on counts, up to `length` values. `spend` hears of each slice of products."""

    def __init__(self, length: int, spend: Callable[[int], None]) -> None:
        self.length, self.spend = length, spend

    def of(self, size: Distribution) -> Count:
        steps = self._steps(size)
        longer = self._cut(size.survival(steps))
        if isinstance(size, Geometric):
            return Count(self._cut(np.append(0, size.rate * longer)), longer)
        return Count(self._cut(size_chances(size, len(steps))), longer)

    def position_in(self, size: Distribution) -> Count:
        """How many units come before one picked at random from many draws of `size`."""
        steps = self._steps(size)
        chances, longer = size.survival(steps), size.excess_mean(steps + 1)
        return Count(self._cut(chances / size.mean), self._cut(longer / size.mean))

    def plus(self, first: Count, second: Count) -> Count:
        """The sum of two independent counts."""
        later = self._times(first.chances, second.longer)
        length = max(len(later), len(first.longer))
        longer = padded(first.longer, length) + padded(later, length)
        return Count(self._times(first.chances, second.chances), longer)

    def geometric_sum(self, each: Count, *, stop: float, go_on: float) -> Count:
        """The sum of k counts, where k has the chance `stop` * `go_on` ^ k."""
        leaves_zero = stop + go_on * each.longer[0]
        visits = self._renewals(each.chances * (go_on / leaves_zero)) / leaves_zero
        return Count(stop * visits, go_on * self._times(visits, each.longer))

    def sum_over(self, size: Distribution, each: Count) -> Count:
        """The sum of `size` counts."""
        if isinstance(size, Geometric):
            return self.plus(each, self.sum_before(size, each))
        steps = np.arange(size.support[1] + 1)
        return self._mixed(size_chances(size, len(steps)), size.survival(steps), each)

    def sum_before(self, size: Distribution, each: Count) -> Count:
        """The sum of `position_in(size)` counts."""
        if isinstance(size, Geometric):
            return self.geometric_sum(each, stop=size.rate, go_on=size.scv)
        steps = np.arange(size.support[1])
        chances, longer = size.survival(steps), size.excess_mean(steps + 1)
        return self._mixed(chances / size.mean, longer / size.mean, each)

    def _mixed(self, chances: Floats, longer: Floats, each: Count) -> Count:
        beyond = self._times(each.longer, self._polynomial(longer, each.chances))
        return Count(self._polynomial(chances, each.chances), beyond)

    def _polynomial(self, coefficients: Floats, series: Floats) -> Floats:
        """By Horner's rule."""
        found = np.zeros(1)
        for coefficient in coefficients[::-1]:
            found = self._times(found, series)
            found[0] += coefficient
        return found

    def _renewals(self, gaps: Floats) -> Floats:
        """1 / (1 - the terms of `gaps` after the first), twice as far at each step."""
        found = np.ones(1)
        while len(gaps) > 1 and (known := len(found)) < self.length:
            recent = found[-len(gaps) :]
            carried = self._product(recent, gaps[: 2 * known])[len(recent) :][:known]
            if carried.max() < UNDERFLOW and known >= len(gaps):
                break
            found = np.append(found, self._product(found, carried)[:known])
        return self._cut(found)

    def _times(self, first: Floats, second: Floats) -> Floats:
        return self._cut(self._product(first, second))

    def _product(self, first: Floats, second: Floats) -> Floats:
        short, long = sorted((first, second), key=len)
        found = np.zeros(len(short) + len(long) - 1)
        step = max(_PRODUCTS_PER_SLICE // len(long), _SHORT)
        for start in range(0, len(short), step):
            piece = short[start : start + step]
            found[start : start + len(piece) + len(long) - 1] += np.convolve(long, piece)
            self.spend(len(piece) * len(long))
        return found

    def _steps(self, size: Distribution) -> Floats:
        return np.arange(min(self.length, size.support[1] + 1), dtype=float)

    def _cut(self, series: Floats) -> Floats:
        kept = np.flatnonzero(series[: self.length] >= UNDERFLOW)
        return series[: kept[-1] + 1 if len(kept) else 1]
