"""The long-run states of a birth-death station, with a long geometric stretch in closed form."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.queues.birth_death import geometric, long_line
from solvers.queues.birth_death.rates import UNBOUNDED, StationRates
from solvers.queues.birth_death.window import DEPTH, MOST_STATES
from solvers.queues.sequences import padded

# An endless geometric stretch is summed state by state only if it dies out within so many.
_SHORT = 20_000


class Stretch(NamedTuple):
    """`length` states from `start` on, each less likely than the last by exp(-decay)."""

    start: int
    length: float
    decay: float

    def log_heights(self, steps: Floats) -> Floats:
        """Relative to its likelier end."""
        return -self.decay * (steps if self.decay >= 0 else steps - self.length)


class LongRun:
    """The states that hold any probability. Finding them is quick; `shares` visits them."""

    def __init__(self, rates: StationRates) -> None:
        self.rates, self.process = rates, rates.process()
        self.stretch = _long_stretch(rates, self.process.top)
        if self.stretch:
            self.process = self.process._replace(top=self.stretch.start)
        self.window = self.process.window()
        if self.stretch and self.window.last < self.stretch.start:
            self.stretch = None
        if self.window.size > MOST_STATES or self.window.last == UNBOUNDED:
            raise _too_large(rates)

    def shares(self) -> tuple[Floats, Floats]:
        """Numbers present, and the share of time with each.

        A stretch stands as one entry, at its mean, since every rate is constant over it. The full
        station that ends it follows.
        """
        present, shares = self.window.states(), self.process.probabilities(self.window)
        if not self.stretch:
            return present, shares
        start, length, decay = self.stretch
        head = math.exp(min(decay * length, 0.0))
        line = geometric.total(abs(decay), length) * math.exp(min(decay, 0.0))
        present[-1] += geometric.mean(decay, length)
        weights = np.append(shares[:-1] * head, shares[-1] * line)
        if length < math.inf:
            present = np.append(present, start + length)
            weights = np.append(weights, shares[-1] * math.exp(min(-decay * length, 0.0)))
        return present, weights / weights.sum()

    def from_zero(self, shares: Floats, count: int) -> Floats:
        """P(0 present), P(1 present), ..., so many of them."""
        found = padded(shares[: self.window.size], count, first=self.window.first)
        if self.stretch and count > self.stretch.start:
            start, length, decay = self.stretch
            steps = np.arange(min(count - start, length + 1), dtype=float)
            height = shares[self.window.size - 1 :].sum() / geometric.total(abs(decay), length + 1)
            found[start : start + len(steps)] = height * np.exp(self.stretch.log_heights(steps))
        return found


def _long_stretch(rates: StationRates, top: int) -> Stretch | None:
    model = rates.model
    if rates.patience or model.population or model.balking == "discouraged":
        return None
    if rates.servers >= top:
        return None
    start = max(rates.listed, int(rates.servers))
    if top - start <= long_line.LONG:
        return None
    work = Fraction(rates.chances[-1]) * model.service.exact_mean / model.arrivals.exact_mean
    excess = float(work / Fraction(model.top_speed) - 1)
    endless = top == UNBOUNDED
    if (
        abs(excess) * max((_SHORT if endless else long_line.LONG) / DEPTH, start - rates.servers)
        > 1
    ):
        return None
    return Stretch(start, math.inf if endless else top - start, -math.log1p(excess))


def _too_large(rates: StationRates) -> TooLarge:
    cause = f"The number present ranges over more than the limit of {MOST_STATES:,} values."
    if rates.model.population:
        return TooLarge(
            f"{cause} So large a source is all but Poisson: leave `population` out, and give the "
            "total rate of arrivals.",
            pointer="/model/population",
        )
    return TooLarge(f"{cause} Give a smaller `capacity`.", pointer="/model/capacity")
