"""Phase-type fits: mixtures of Erlang times by EM, after Thümmler, Buchholz and Telek.

Where in its cell a sample lies is missing data too, summed over by the midpoint rule. Shapes move
freely at first, and are then rounded and held, which spares a search over whole numbers.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from solvers.fitting.likelihood import Candidate, gamma_tails, log_likelihood
from solvers.fitting.sample import Cells, Sample
from solvers.model.fields import Floats

MOST_BRANCHES, MOST_SHAPE = 5, 20
SAMPLES_PER_BRANCH = 15
# In the logarithm of time: the widest step of the rule, and how deep a cell from 0 is followed.
_STEP, _DEPTH = 0.05, 9


class _Branches(NamedTuple):
    weights: Floats
    means: Floats
    shapes: Floats


class _Nodes(NamedTuple):
    terms: Floats
    """Rows of 1, time and its logarithm."""
    firsts: NDArray[np.intp]
    """The first node of each cell."""
    sizes: NDArray[np.intp]
    counts: Floats


def mixture_fits(sample: Sample) -> Iterator[Candidate]:
    """A hyperexponential and a hyper-Erlang fit, with as many branches as BIC supports."""
    count, nodes = len(sample.ordered), _nodes(sample.cells)
    most = min(MOST_BRANCHES, count // SAMPLES_PER_BRANCH, len(nodes.counts) // 2)
    for shaped in (False, True) if sample.scv > 1 else (True,):
        best, least = None, math.inf
        for size in range(2, most + 1):
            branches = _climb(nodes, _start(sample, size, shaped), shaped)
            if shaped:
                branches = _climb(nodes, branches._replace(shapes=branches.shapes.round()), False)
            found = _candidate(branches, 3 * size - 1 if shaped else 2 * size - 1)
            bic = found.parameters * math.log(count) - 2 * log_likelihood(found, sample.cells)
            if not bic < least:
                break
            best, least = found, bic
        if best:
            yield best


def _nodes(cells: Cells) -> _Nodes:
    ends = np.log(cells.upper)
    starts = np.where(cells.lower > 0, np.log(cells.lower), ends - _DEPTH)
    sizes = np.ceil((ends - starts) / _STEP).astype(np.intp).clip(min=1)
    firsts = np.cumsum(sizes) - sizes
    places = np.arange(sizes.sum()) - firsts.repeat(sizes) + 0.5
    logs = starts.repeat(sizes) + places * ((ends - starts) / sizes).repeat(sizes)
    return _Nodes(np.array([np.ones_like(logs), np.exp(logs), logs]), firsts, sizes, cells.counts)


def _start(sample: Sample, size: int, shaped: bool) -> _Branches:
    """A branch for each slice of the samples, halfway between equal counts and equal sums."""
    lower, upper, counts = sample.cells
    sums = counts * (lower + upper) / 2
    shares = (counts / counts.sum() + sums / sums.sum()) / 2
    slices = ((np.cumsum(shares) - shares / 2) * size).astype(int).clip(max=size - 1)
    held, totals = np.bincount(slices, counts), np.bincount(slices, sums)
    held, totals = held[held > 0], totals[held > 0]
    shape = min(max(2, 1 / sample.scv), MOST_SHAPE) if shaped else 1.0
    return _Branches(held / held.sum(), totals / held, np.full(len(held), shape))


def _climb(nodes: _Nodes, branches: _Branches, shaped: bool) -> _Branches:
    """EM steps until the likelihood all but stops rising. More samples merit more steps."""
    weights, means, shapes = branches
    terms, firsts, sizes, counts = nodes
    count, last = counts.sum(), -math.inf
    for _ in range(int(min(30 + count / 10, 600))):
        rates = shapes / means
        front = np.log(weights) + shapes * np.log(rates) - special.gammaln(shapes)
        logs = np.array([front, -rates, shapes]).T @ terms
        peaks = np.maximum.reduceat(logs.max(axis=0), firsts)
        chances = np.exp(logs - peaks.repeat(sizes))
        totals = np.add.reduceat(chances.sum(axis=0), firsts)
        held, times, log_times = terms @ (chances * (counts / totals).repeat(sizes)).T
        height = counts @ (peaks + np.log(totals))
        if not (height - last > 1e-3 and held.min() > 1e-9):
            break
        weights, means, last = held / count, times / held, height
        if shaped:
            # Minka's closed form for the likeliest gamma shape, right to 1.5%.
            gap = np.maximum(np.log(means) - log_times / held, 1e-9)
            shapes = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
            shapes = shapes.clip(1, MOST_SHAPE)
    return _Branches(weights, means, shapes)


def _candidate(branches: _Branches, parameters: int) -> Candidate:
    weights, means, shapes = (column[:, None] for column in branches)

    def tails(t: Floats) -> tuple[Floats, Floats]:
        each = np.array(gamma_tails(shapes, t * shapes / means)) + np.log(weights)
        below, above = np.logaddexp.reduce(each, axis=1)
        return below, above

    return Candidate(_fields(branches), tails, parameters)


def _fields(branches: _Branches) -> dict[str, Any]:
    weights, means, shapes = branches
    if shapes.max() == 1:
        listed = {"probabilities": weights.tolist(), "means": means.tolist()}
        return {"type": "hyperexponential", **listed}
    sizes = shapes.astype(int)
    ends, rates = np.cumsum(sizes), (shapes / means).repeat(sizes)
    initial, onward = np.zeros(len(rates)), rates.copy()
    initial[ends - sizes], onward[ends - 1] = weights, 0
    generator = np.diag(onward[:-1], 1) - np.diag(rates)
    return {"type": "phase_type", "initial": initial.tolist(), "generator": generator.tolist()}
