"""Takes states out of a dense matrix, a panel at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.kernels import kernel, warm_up
from solvers.model.fields import Floats

PANEL = 96
# Rows updated by one product, which bounds the temporary memory.
STRIP = 512
# The chance of a move that may have been lost to underflow.
LOST = 1e-300
LONGEST_STAY = 1e290


class Trapped(Exception):
    """The chance of getting from a state to the root is too small for a double."""

    def __init__(self, state: int) -> None:
        self.state = state


class Panel(NamedTuple):
    """States that were taken out together."""

    visits_each: Floats
    """Visits to each of them (column) that follow one visit to a later state (row)."""
    doubt: Floats


def take_out(front: Floats, count: int) -> Iterator[Panel]:
    """Pass on the traffic of the first states to the rest, in place. The diagonal is not read."""
    for start in range(0, count, PANEL):
        end = min(start + PANEL, count)
        onward = front[start:end, end:]
        within = stays_in_block(front[start:end, start:end].copy(), onward.sum(axis=1), LOST)
        stays = within.sum(axis=0)
        if not stays.max() <= LONGEST_STAY:
            raise Trapped(start + int(np.nan_to_num(stays, nan=np.inf).argmax()))
        visits_each = front[end:, start:end] @ within
        for top in range(0, len(visits_each), STRIP):
            front[end + top : end + top + STRIP, end:] += visits_each[top : top + STRIP] @ onward
        yield Panel(visits_each, LOST * stays)


def put_back(panels: list[Panel], later: Floats) -> Floats:
    """Visits and doubt (two rows) of a whole front, from those of the states that were left."""
    for panel in reversed(panels):
        found = later @ panel.visits_each
        found[1] += panel.doubt
        later = np.concatenate((found, later), axis=1)
    return later


@kernel
def stays_in_block(rates: Floats, exits: Floats, least_rate: float) -> Floats:
    """Mean times in each state (column), from each (row), before leaving by the `exits`.

    No state is left more slowly than at `least_rate`. This is Gauss-Jordan elimination, which
    overwrites both arrays: the columns before the pivot hold the inverse so far.
    """
    size = len(exits)
    for pivot in range(size):
        total = exits[pivot]
        for column in range(pivot + 1, size):
            total += rates[pivot, column]
        total = max(total, least_rate)
        rates[pivot, pivot] = 1.0
        exits[pivot] /= total
        for column in range(size):
            rates[pivot, column] /= total
        for row in range(size):
            rate = rates[row, pivot]
            if row != pivot and rate > 0:
                rates[row, pivot] = 0.0
                exits[row] += rate * exits[pivot]
                for column in range(size):
                    rates[row, column] += rate * rates[pivot, column]
    return rates


@warm_up
def _warm() -> None:
    stays_in_block(np.zeros((1, 1)), np.ones(1), LOST)
