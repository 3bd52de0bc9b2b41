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
        within = _visits_before_leaving(front[start:end, start:end].copy(), onward.sum(axis=1))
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
def _visits_before_leaving(block: Floats, leaving: Floats) -> Floats:
    """Mean visits to each state of a block (column), from each way into it (row)."""
    size = len(block)
    visits = np.zeros((size, size))
    for pivot in range(size):
        moving = leaving[pivot]
        for target in range(pivot + 1, size):
            moving += block[pivot, target]
        moving = max(moving, LOST)
        visits[pivot, pivot] = 1.0
        leaving[pivot] /= moving
        for target in range(size):
            block[pivot, target] /= moving
            visits[pivot, target] /= moving
        for source in range(size):
            share = block[source, pivot]
            if source != pivot and share > 0:
                leaving[source] += share * leaving[pivot]
                for target in range(pivot + 1, size):
                    block[source, target] += share * block[pivot, target]
                for target in range(pivot + 1):
                    visits[source, target] += share * visits[pivot, target]
    return visits


@warm_up
def _warm() -> None:
    _visits_before_leaving(np.zeros((1, 1)), np.ones(1))
