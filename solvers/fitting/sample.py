"""Samples as intervals with counts: one likelihood for exact, rounded and binned values."""

import math
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats

MOST_CELLS = 500
# An exact value stands for an interval this narrow, as a share of the value.
HAIR = 1e-7
# A rounded value may miss its multiple by this share of a step, as differences of clocks do.
_SLACK = 1e-3
# Values below this count as zero, which keeps every ratio of two inside a double.
_NEGLIGIBLE = 1e-100


class Cells(NamedTuple):
    """Rising intervals, and how many samples lie in each."""

    lower: Floats
    upper: Floats
    counts: Floats


class Sample(NamedTuple):
    """All that the fits need to know of the samples."""

    ordered: Floats
    mean: float
    scv: float
    resolution: float | None
    distinct: Cells
    """One for each value."""
    cells: Cells
    """The same, or bins if there are many."""


def summarise(samples: Floats) -> Sample:
    """Of samples that are not all zero."""
    ordered, mean = np.sort(samples), float(samples.mean())
    ordered[ordered < _NEGLIGIBLE] = 0
    scv = float(np.var(samples / mean, ddof=min(1, len(samples) - 1)))
    values, counts = np.unique(ordered, return_counts=True)
    step = _resolution(values, tied=len(values) < len(ordered))
    if step:
        multiples, counts = np.unique(np.rint(ordered / step), return_counts=True)
        lower, upper = np.maximum(multiples - 0.5, 0) * step, (multiples + 0.5) * step
    else:
        lower, upper = values * (1 - HAIR), values * (1 + HAIR)
        if values[0] == 0:
            # Among exact values, a zero is a time too short to have been recorded.
            upper[0] = values[1] / 2
    distinct = Cells(lower, upper, counts.astype(float))
    cells = distinct if len(counts) <= MOST_CELLS else _binned(distinct, step)
    return Sample(ordered, mean, scv, step, distinct, cells)


def _resolution(values: Floats, tied: bool) -> float | None:
    """The largest step, a power of ten or the least gap, of which all values are multiples."""
    positive = values[values > 0]
    gaps = np.diff(values)
    gaps = gaps[gaps > 1e-5 * positive[len(positive) // 2]]
    if not len(gaps):
        return None
    top = math.floor(math.log10(positive[0] * (1 + _SLACK)))
    steps = [10.0**power for power in range(top, top - 7, -1)]
    if tied or len(values) >= 10:
        steps.append(float(f"{gaps.min():.12g}"))
    for step in sorted(steps, reverse=True):
        parts_values = step <= (values[-1] - values[0]) * (1 + _SLACK)
        if parts_values and _are_multiples(positive[:50], step) and _are_multiples(positive, step):
            return step
    return None


def _are_multiples(positive: Floats, step: float) -> bool:
    ratios = positive / step
    in_range = ratios[0] > 0.5 and ratios[-1] < 1e11
    return bool(in_range and np.abs(ratios - np.rint(ratios)).max() < _SLACK)


def _binned(distinct: Cells, step: float | None) -> Cells:
    """Bins that are narrow both in probability and in ratio. The two ends stay as they are."""
    lower, upper, counts = distinct
    ranks = np.cumsum(counts)
    by_rank = lower[np.searchsorted(ranks, np.linspace(0, ranks[-1], MOST_CELLS // 2))]
    by_ratio = np.geomspace(upper[0], lower[-1], MOST_CELLS // 2)
    edges = np.concatenate([by_rank, by_ratio, upper[-1:]])
    if step:
        edges = np.maximum(np.rint(edges / step + 0.5) - 0.5, 0) * step
    edges = np.unique(np.append(edges[edges > lower[0]], lower[0]))
    edges = edges[np.append(True, np.diff(edges) > HAIR * 1e-4 * edges[1:])]
    totals = np.histogram((lower + upper) / 2, edges, weights=counts)[0]
    filled = totals > 0
    return Cells(edges[:-1][filled], edges[1:][filled], totals[filled])
