"""How many events of a Poisson stream fall in a random time.

Each probability is an integral of positive terms, refined until it is right relative to itself:
the loss at a long buffer rests on the smallest of them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.model.distributions import Distribution
from solvers.model.distributions.expectation import expect
from solvers.model.distributions.phases import Phased
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.queues.birth_death import poisson
from solvers.work import Progress

# Probabilities below this count as 0, which leaves room to divide by those that remain.
FLOOR = 1e-280

_BLOCK = 128
_NODES = 12
_TOLERANCE = 1e-10
_PANELS_AT_ONCE = 1000
_MOST_ROUNDS = 40
_MOST_PANELS = 20_000
# A transform is right absolutely, so below this it has too few digits of its own.
_SMALL_TRANSFORM = 1e-4


class Counts(NamedTuple):
    """The number N of events."""

    more_than: Floats
    """P(N > k), up to the length asked for or until it falls below FLOOR."""
    excess: Floats
    """E[max(N - k, 0)], with one more entry."""


def counts(time: Distribution, rate: float, length: int, progress: Progress) -> Counts:
    length = _useful_length(time, rate, length)
    blocks = [np.empty(0)]
    for first in range(0, length, _BLOCK):
        progress(first / length)
        block = _more_than(time, rate, np.arange(first, min(first + _BLOCK, length), dtype=float))
        blocks.append(block[block > FLOOR])
        if block[-1] <= FLOOR:
            break
    more_than = np.concatenate(blocks)
    rest = _excess(time, rate, length) if len(more_than) == length else 0.0
    return Counts(more_than, np.cumsum(np.append(more_than, rest)[::-1])[::-1])


def counts_cost(time: Distribution, rate: float, length: int) -> tuple[float, int]:
    """Seconds for `counts`, and about how many probabilities it gives."""
    length = _useful_length(time, rate, length)
    panels = 40 + len(time.atoms[0])
    each = 3e-3 if isinstance(time, Phased) else 6e-4
    return (2 + length / _BLOCK) * (each + 7e-6 * panels) + 5e-7 * panels * length, length


def chance_of_none(time: Distribution, rates: Floats) -> Floats:
    """P(N = 0) at each rate, however small."""
    chances = np.array(time.transform(rates).real)
    for place in np.flatnonzero(chances < _SMALL_TRANSFORM):
        chances[place] = _small_chance_of_none(time, rates[place])
    return chances


def _small_chance_of_none(time: Distribution, rate: float) -> float:
    breaks = time.support[0] + 2.0 ** np.arange(10) / rate
    return float(expect(time, lambda times: np.exp(-rate * times), breaks))


def _useful_length(time: Distribution, rate: float, length: int) -> int:
    if length <= _BLOCK:
        return length
    times = time.mean * 2.0 ** np.arange(64)
    ended = times[time.survival(times) < FLOOR]
    most = rate * ended[0] if len(ended) else math.inf
    return int(min(length, most + poisson.reach(most)))


def _more_than(time: Distribution, rate: float, numbers: Floats) -> Floats:
    """Event k + 1 comes at a gamma time, and is counted if the random time lasts longer."""
    centres = np.maximum(numbers, 1.0)
    heights = numbers * np.log(centres) - centres - special.gammaln(numbers + 1)

    def density(events: Floats) -> Floats:
        events = events[:, None]
        return np.exp(heights + numbers * np.log(events / centres) + (centres - events))

    return _integrate(time, rate, density, _edges(time, rate, numbers[0], numbers[-1]))


def _excess(time: Distribution, rate: float, number: int) -> float:
    if not number:
        return rate * time.mean
    edges = _edges(time, rate, number, number)
    near = _integrate(time, rate, lambda events: special.gammainc(number, events)[:, None], edges)
    return float(near[0] + rate * time.excess_mean(edges[-1] / rate))


def _edges(time: Distribution, rate: float, first: float, last: float) -> Floats:
    """Where to cut the integral, in mean numbers of events."""
    end = last + 12 * math.sqrt(last) + 50
    load = rate * time.mean
    spread = load * math.sqrt(time.scv) * 4.0 ** np.arange(5)
    start = 1e-15 * min(load, 1)
    edges = (
        [0, end],
        np.exp(np.arange(math.log(start), math.log(end), 2)),
        np.arange(max(math.sqrt(first) - 6, 0), math.sqrt(end), 2) ** 2,
        load - spread,
        load + spread,
        rate * np.array([*time.kinks, *time.support]),
        rate * time.atoms[0],
    )
    return np.unique(np.clip(np.concatenate(edges), 0, end))


def _integrate(
    time: Distribution, rate: float, function: Callable[[Floats], Floats], edges: Floats
) -> Floats:
    """The integral of each column of function(x) P(rate * time > x)."""
    nodes, weights = special.roots_sh_legendre(_NODES)

    def panels(starts: Floats, widths: Floats) -> Floats:
        sums = []
        for first in range(0, len(starts), _PANELS_AT_ONCE):
            some = slice(first, first + _PANELS_AT_ONCE)
            points = starts[some, None] + widths[some, None] * nodes
            masses = widths[some, None] * weights * time.survival(points / rate)
            values = function(points.ravel()).reshape(*points.shape, -1)
            sums.append(np.einsum("pn,pnk->pk", masses, values))
        return np.concatenate(sums)

    starts, widths = edges[:-1], np.diff(edges)
    coarse = panels(starts, widths)
    total = np.zeros(coarse.shape[1])
    for _ in range(_MOST_ROUNDS):
        starts, widths = np.append(starts, starts + widths / 2), np.tile(widths / 2, 2)
        halves = panels(starts, widths)
        errors = np.abs(np.add(*np.split(halves, 2)) - coarse)
        allowed = _TOLERANCE * (total + halves.sum(axis=0) + FLOOR)
        unsettled = np.tile((errors > allowed).any(axis=1), 2)
        total += halves[~unsettled].sum(axis=0)
        starts, widths, coarse = starts[unsettled], widths[unsettled], halves[unsettled]
        if not len(starts):
            return total
        if len(starts) > _MOST_PANELS:
            break
    raise NotConverged("The events in a random time could not be counted. Try /v1/simulate.")
