"""The mean of a function of a random time, by adaptive Gauss-Legendre quadrature."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from scipy import special

from solvers.model.distributions.base import NEGLIGIBLE, Distribution
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats

TOLERANCE = 1e-10
_NODES = 12
_MOST_ROUNDS = 40
_MOST_PANELS = 20_000

Integrand = Callable[[Floats], Floats]


def expect(time: Distribution, function: Integrand, breaks: Iterable[float] = ()) -> Floats:
    """E[function(X)], to about `TOLERANCE` times the largest E[|function(X)|].

    `function` maps n times to n values, or to n rows of values. It must be bounded near 0 and grow
    no faster than its argument. `breaks` are the times at which it jumps, bends or peaks narrowly:
    a peak far narrower than its distance from 0 can otherwise go unseen.
    """
    values, probabilities = time.atoms
    if time.is_discrete:
        return probabilities @ function(values)
    edges = _edges(time, breaks)
    # A time below the first edge, an atom at 0 among them, is as good as 0.
    least = np.array([time.support[0]])
    below = 0.0 if least[0] else 1 - time.survival(edges[0])
    return below * function(least)[0] + _refine(time, function, edges[:-1], edges[1:])


def _edges(time: Distribution, breaks: Iterable[float]) -> Floats:
    """Doublings over the whole range, and multiples of the deviation about the mean."""
    doublings = time.mean * 2.0 ** np.arange(math.floor(math.log2(NEGLIGIBLE)), 160)
    low = time.support[0] or doublings[0]
    beyond = time.excess_mean(doublings) + doublings * time.survival(doublings)
    high = min(time.support[1], doublings[np.argmax(beyond < NEGLIGIBLE * time.mean)])
    spread = time.mean * math.sqrt(time.scv) * 2.0 ** np.arange(8)
    named = np.array([low, high, *time.kinks, *breaks])
    edges = [doublings, time.mean - spread, time.mean + spread, named]
    return np.unique(np.clip(np.concatenate(edges), low, high))


def _refine(time: Distribution, function: Integrand, starts: Floats, ends: Floats) -> Floats:
    """Halve each panel until its halves agree with it."""
    coarse = _panels(time, function, starts, ends)
    total, size = np.zeros_like(coarse[0]), np.zeros_like(coarse[0])
    for _ in range(_MOST_ROUNDS):
        middles = (starts + ends) / 2
        starts, ends = np.append(starts, middles), np.append(middles, ends)
        halves = _panels(time, function, starts, ends)
        left, right = np.split(halves, 2)
        errors = np.abs(left + right - coarse).reshape(len(coarse), -1).max(axis=1)
        allowed = TOLERANCE / 10 * np.max(size + np.abs(halves).sum(axis=0))
        settled = np.tile(errors <= allowed, 2)
        total = total + halves[settled].sum(axis=0)
        size = size + np.abs(halves[settled]).sum(axis=0)
        starts, ends, coarse = starts[~settled], ends[~settled], halves[~settled]
        if not len(starts):
            return total
        if len(starts) > _MOST_PANELS:
            break
    raise NotConverged("An integral over a distribution did not settle. Try /v1/simulate.")


def _panels(time: Distribution, function: Integrand, starts: Floats, ends: Floats) -> Floats:
    nodes, weights = special.roots_sh_legendre(_NODES)
    widths = (ends - starts)[:, None]
    times = starts[:, None] + widths * nodes
    values = function(times.ravel())
    values = values.reshape(*times.shape, *values.shape[1:])
    return np.einsum("pn,pn...->p...", widths * weights * time.density(times), values)
