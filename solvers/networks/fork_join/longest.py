"""The longest of several independent times, by quadrature of their survival functions."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.model.distributions import Distribution
from solvers.model.errors import NotConverged, TooLarge
from solvers.model.fields import Floats
from solvers.work import Progress

TOLERANCE = 1e-13
NODES = 8
MOST_HALVINGS = 50
MOST_PANELS = 300_000


class Moments(NamedTuple):
    mean: float
    scv: float


def longest(branches: Sequence[Distribution], progress: Progress) -> Moments:
    """The sum of the branches' moments, less their overlap.

    The overlap falls as the square of the tails, so it is integrable in a finite range even where
    a second moment barely exists.
    """
    if len(branches) == 1:
        return Moments(branches[0].mean, branches[0].scv)
    counts = Counter(branches)
    unit = max(branch.mean for branch in counts)

    def overlap(times: Floats) -> Floats:
        running, log_all_done = np.zeros_like(times), np.zeros_like(times)
        for branch, count in counts.items():
            progress(0.0)
            survival = branch.survival(times * unit)
            running += count * survival
            with np.errstate(divide="ignore"):
                log_all_done += count * np.log1p(-survival)
        surplus = running + np.expm1(log_all_done)
        return np.array([surplus, 2 * times * surplus])

    sums = np.array(
        [
            math.fsum(branch.mean / unit for branch in branches),
            math.fsum((branch.mean / unit) ** 2 * (1 + branch.scv) for branch in branches),
        ]
    )
    edges = panel_edges(counts, unit * 2.0 ** np.arange(-30, 70)) / unit
    first, second = (sums - _integral(overlap, edges, TOLERANCE * sums)).tolist()
    return Moments(max(first, 1.0) * unit, max(second / first**2 - 1, 0.0))


def panel_edges(times: Iterable[Distribution], grid: Floats) -> Floats:
    """A grid from 0, cut wherever one of the times jumps, bends or is narrowly gathered."""
    edges = [np.zeros(1), grid]
    for time in times:
        edges += [time.atoms[0], np.array([*time.kinks, *time.support])]
        if time.scv < 0.01:
            edges.append(time.mean * (1 + math.sqrt(time.scv) * np.arange(-8, 9, 2)))
    return np.unique(np.clip(np.concatenate(edges), 0, grid[-1]))


def panel_count(branches: Sequence[Distribution], pointer: str) -> int:
    """About how many panels the quadrature starts with."""
    count = 100 + sum(len(time.atoms[0]) + 9 * (time.scv < 0.01) for time in set(branches))
    if count > MOST_PANELS:
        raise TooLarge(
            f"These branches take about {count:,} different values, and the limit is "
            f"{MOST_PANELS:,}. Round the values, or send the model to /v1/simulate.",
            pointer=f"{pointer}/branches",
        )
    return count


def gauss_points(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The times and their weights, a row for each panel."""
    nodes, weights = special.roots_sh_legendre(NODES)
    widths = (ends - starts)[:, None]
    return starts[:, None] + widths * nodes, widths * weights


def _integral(function: Callable[[Floats], Floats], edges: Floats, allowed: Floats) -> Floats:
    """Of each row that the function gives. A panel is halved until its halves agree with it."""

    def panels(starts: Floats, ends: Floats) -> Floats:
        times, weights = gauss_points(starts, ends)
        return (function(times) * weights).sum(axis=-1)

    starts, ends = edges[:-1], edges[1:]
    whole, total = panels(starts, ends), np.zeros_like(allowed)
    for _ in range(MOST_HALVINGS):
        middles = (starts + ends) / 2
        left, right = panels(starts, middles), panels(middles, ends)
        rough = (np.abs(left + right - whole) > allowed[:, None]).any(axis=0)
        total += (left + right)[:, ~rough].sum(axis=1)
        if not rough.any():
            return total
        starts = np.append(starts[rough], middles[rough])
        ends = np.append(middles[rough], ends[rough])
        whole = np.hstack([left[:, rough], right[:, rough]])
        if len(starts) > MOST_PANELS:
            break
    raise NotConverged("The integral for the longest branch did not settle. Try /v1/simulate.")
