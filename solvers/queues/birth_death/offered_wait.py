"""The offered wait: how long a customer who finds every server busy would wait, if it never left.

Its density is tabulated on Gauss-Legendre panels, from which every measure of abandonment
follows. Times are offsets from an origin, so that a narrow peak far from 0 keeps its digits.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import roots_sh_legendre

from solvers.model.distributions import Distribution
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.queues.birth_death.delays import Delays
from solvers.queues.percentiles import Delay

NODES = 20
# A density that has fallen by this power of e is 0.
_FALL = 750.0
# Mean service times over which one panel can follow the end of a service.
_WIDE = 16.0
_MOST_ROUNDS, _MOST_PANELS = 60, 500_000

OfTimes = Callable[[Floats], Floats]


class Density(NamedTuple):
    """A density up to a constant factor, which leaves it neither huge nor tiny at its peak."""

    log: OfTimes
    """Its logarithm, at offsets from the origin."""
    origin: float
    edges: Floats
    """Offsets that span it, near enough to each other that no peak lies unseen between them."""
    noise: float = 0.0
    """The rounding error of `log`."""


def around_peak(log: OfTimes, origin: float, width: float) -> Density:
    """A log-concave density with a peak of height 1 at the origin, no narrower than `width`."""
    steps = width * 2.0 ** np.arange(200)
    sides = []
    for offsets in (-np.append(steps[steps < origin], origin), steps):
        with np.errstate(over="ignore"):
            fallen = np.flatnonzero(log(offsets) < -_FALL)
        sides.append(offsets[: fallen[0] + 1] if len(fallen) else offsets)
    return Density(log, origin, np.unique(np.concatenate([*sides, [0.0]])))


class OfferedWait:
    """Its distribution, and that of the wait and response of a customer with this patience."""

    def __init__(self, density: Density, patience: Distribution) -> None:
        self.density, self.patience, self.origin = density, patience, density.origin
        self.starts, self.ends, self.offsets, masses = self._settled_panels()
        self.total = float(masses.sum())
        self.chances = masses / self.total
        self.times = self._times(self.offsets)
        self.served = self.chances * patience.survival(self.times)
        self.prob_served = float(self.served.sum())
        self._beyond = np.append(np.cumsum(self.chances.sum(axis=1)[::-1])[::-1], 0.0)

    def mean_wait(self) -> float:
        return float((self.chances * self.patience.limited_mean(self.times)).sum())

    def wait_of_served(self) -> float:
        """The mean wait, with that of a customer who abandons counted as 0."""
        return float((self.served * self.times).sum())

    def longer(self, times: Floats) -> Floats:
        offsets = np.clip(times - self.origin, self.starts[0], self.ends[-1])
        panels = np.searchsorted(self.ends, offsets)
        rest = self._panels(offsets, self.ends[panels])[1].sum(axis=1)
        return self._beyond[panels + 1] + rest / self.total

    def starts_within(self, time: float, service_rate: float = 0.0) -> float:
        """P(service starts by this time); with a service rate, P(it is then under way)."""
        now = time - self.origin
        whole = self.ends <= now
        coarse = (self.ends - self.starts) * service_rate > _WIDE
        coarse &= (now - self.ends) * service_rate < _FALL
        kept, cut = whole & ~coarse, (self.starts < now) & (coarse | ~whole)
        found = (self.served[kept] * np.exp(service_rate * (self.offsets[kept] - now))).sum()
        if cut.any():
            edges = np.union1d(self.starts[cut], np.minimum(self.ends[cut], now))
            if coarse[cut].any():
                marks = now - np.arange(_WIDE, _FALL, _WIDE) / service_rate
                edges = np.union1d(edges, np.clip(marks, edges[0], edges[-1]))
            inside = cut[np.searchsorted(self.starts, edges[:-1], side="right") - 1]
            offsets, masses = self._panels(edges[:-1][inside], edges[1:][inside])
            masses *= self.patience.survival(self._times(offsets)) / self.total
            found += (masses * np.exp(service_rate * np.minimum(offsets - now, 0))).sum()
        return float(found)

    def delays(self, service_rate: float, prob_wait: float, prob_no_wait: float) -> Delays:
        """Over all admitted customers, those who abandon included."""

        def waiting(time: float) -> float:
            return prob_wait * float(
                self.patience.survival(time) * self.longer(np.full(1, time))[0]
            )

        def present(time: float) -> float:
            at_once = prob_no_wait * math.exp(-service_rate * time)
            return at_once + waiting(time) + prob_wait * self.starts_within(time, service_rate)

        typical = self.mean_wait()
        return Delay(waiting, typical), Delay(present, typical + 1 / service_rate)

    def _times(self, offsets: Floats) -> Floats:
        return np.maximum(self.origin + offsets, 0.0)

    def _panels(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """The nodes of each panel, and the mass at each."""
        nodes, weights = _rule()
        widths = (ends - starts)[:, None]
        offsets = starts[:, None] + widths * nodes
        logs = self.density.log(offsets.ravel()).reshape(offsets.shape)
        return offsets, widths * weights * np.exp(logs)

    def _sums(self, offsets: Floats, masses: Floats) -> Floats:
        served = masses * self.patience.survival(self._times(offsets))
        return np.array([masses.sum(axis=1), served.sum(axis=1)])

    def _first_edges(self) -> Floats:
        edges, patience = self.density.edges, self.patience
        if patience.is_exponential:
            marks = patience.mean * 4.0 ** np.arange(6)
        else:
            spread = patience.mean * math.sqrt(patience.scv) * 2.0 ** np.arange(8)
            scales = min(patience.mean, self.origin + edges[-1]) * 4.0 ** np.arange(-28, 20)
            about_mean = patience.mean + np.append(-spread, spread)
            marks = np.concatenate([scales, about_mean, patience.atoms[0], patience.kinks])
        return np.union1d(edges, np.clip(marks - self.origin, edges[0], edges[-1]))

    def _settled_panels(self) -> tuple[Floats, ...]:
        """Halve each panel until its halves agree with it, however little it holds."""
        edges = self._first_edges()
        starts, ends = edges[:-1], edges[1:]
        coarse = self._sums(*self._panels(starts, ends))
        tolerance, size, done = 1e-11 + 10 * self.density.noise, coarse.sum(axis=1)[:, None], []
        for halvings in range(_MOST_ROUNDS):
            middles = (starts + ends) / 2
            starts, ends = np.append(starts, middles), np.append(middles, ends)
            offsets, masses = self._panels(starts, ends)
            halves = self._sums(offsets, masses)
            both = halves.reshape(2, 2, -1).sum(axis=1)
            # Rounding may keep a far tail from ever agreeing to its own last digits.
            floor = size * (1e-290 if halvings < 4 else 1e-15) + 1e-290 * size[0]
            good = np.tile((abs(both - coarse) <= tolerance * both + floor).all(axis=0), 2)
            done.append([column[good] for column in (starts, ends, offsets, masses)])
            starts, ends, coarse = starts[~good], ends[~good], halves[:, ~good]
            if not len(starts):
                columns = [np.concatenate(column) for column in zip(*done, strict=True)]
                order = np.lexsort((columns[1], columns[0]))
                return tuple(column[order] for column in columns)
            if len(starts) > _MOST_PANELS:
                break
        raise NotConverged("An integral over the offered wait did not settle. Try /v1/simulate.")


@functools.cache
def _rule() -> tuple[Floats, Floats]:
    return roots_sh_legendre(NODES)
