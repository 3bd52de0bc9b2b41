"""The long run of a quasi-birth-death process."""

import math
from typing import NamedTuple

import numpy as np

from solvers import checks
from solvers.model.fields import Floats
from solvers.queues.phase_type.elimination import stays, time_shares
from solvers.queues.phase_type.levels import Level, Levels, Tally
from solvers.work import Progress

_MOST_DOUBLINGS = 64
_NEGLIGIBLE = 1e-30


class LongRun(NamedTuple):
    """The levels up to the last, in proportion to their shares of time."""

    shapes: list[Floats]
    """For each level, the chances of its states, given that level."""
    weights: Floats
    tallies: Floats
    """For each level a row, weighted, with a column for each field of `Tally`."""
    last_stays: Floats
    """Mean times in the last level's states before the chain first goes below it."""


def long_run(levels: Levels, progress: Progress) -> LongRun:
    """Linear level reduction (Gaver, Jacobs and Latouche 1984): fold each level into the one below.

    Each level is scaled by itself, so that no load and no number of levels overflows.
    """
    last, endless = levels.last, levels.top == math.inf
    level = levels.at(last)
    within = level.within + level.up @ _descents(level, progress) if endless else level.within
    last_stays = times = stays(within, level.exits)
    ratios, tallies = [], [level.tallies]
    for present in reversed(range(last)):
        below = levels.at(present)
        ratios.append(below.up @ times)
        tallies.append(below.tallies)
        within, level = below.within + ratios[-1] @ level.down, below
        if present:
            times = stays(within, level.exits)
        progress(1 - (0.5 if endless else 1) * present / last)
    shapes, growth = [time_shares(within, levels.inflow.anchor)], []
    while ratios:
        shape = shapes[-1] @ ratios.pop()
        growth.append(float(shape.sum()))
        shapes.append(shape / (growth[-1] or 1))
    weights = _running_products(growth)
    rows = np.empty((last + 1, len(Tally._fields)))
    for present, shape in enumerate(shapes):
        rows[present] = shape @ tallies.pop()
    return LongRun(shapes, weights, rows * weights[:, None], last_stays)


def _running_products(factors: list[float]) -> Floats:
    """1 and the products of the first so many factors, scaled so that the greatest is near 1."""
    fractions, exponents = [0.5], [0]
    for factor in factors:
        fraction, exponent = math.frexp(fractions[-1] * factor)
        fractions.append(fraction)
        exponents.append(exponents[-1] + exponent)
    return np.ldexp(fractions, np.array(exponents) - max(exponents))


def _descents(level: Level, progress: Progress) -> Floats:
    """From each state, the chances of the state in which the level below is first entered.

    Logarithmic reduction (Latouche and Ramaswami 1993), without subtraction (Ye 2002).
    """
    times = stays(level.within, level.exits + level.up.sum(axis=1))
    up, down = times @ level.up, times @ level.down
    descents, climbs = down, up
    for doubling in range(_MOST_DOUBLINGS):
        if climbs.max() < _NEGLIGIBLE:
            return descents / descents.sum(axis=1, keepdims=True)
        two_up, two_down = up @ up, down @ down
        visits = stays(up @ down + down @ up, (two_up + two_down).sum(axis=1))
        up, down = visits @ two_up, visits @ two_down
        descents, climbs = descents + climbs @ down, climbs @ up
        progress(0.5 * doubling / (doubling + 5))
    return checks.fail("logarithmic reduction did not settle")
