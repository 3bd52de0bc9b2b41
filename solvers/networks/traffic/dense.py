"""Elimination without subtraction (Grassmann, Taksar and Heyman), a block of stations at a time."""

import numpy as np

from solvers.kernels import kernel, warm_up
from solvers.model.fields import Floats
from solvers.work import Progress

BLOCK = 128
# Rows updated by one product, which bounds the temporary memory.
STRIP = 512


def dense_visits(routing: Floats, progress: Progress) -> Floats:
    """Visits to each station for one to station 0. The diagonal is not read; `routing` is used up.

    The last block is taken out and its traffic passed on to the rest, until station 0 is alone.
    """
    count = len(routing)
    blocks = [(max(1, end - BLOCK), end) for end in range(count, 1, -BLOCK)]
    for start, end in blocks:
        onward = routing[start:end, :start]
        within = _visits_before_leaving(routing[start:end, start:end].copy(), onward.sum(axis=1))
        routing[:start, start:end] = routing[:start, start:end] @ within
        for top in range(0, start, STRIP):
            rows = slice(top, min(top + STRIP, start))
            routing[rows, :start] += routing[rows, start:end] @ onward
            progress(1 - (start / count) ** 3)
    visits = np.ones(count)
    for start, end in reversed(blocks):
        visits[start:end] = visits[:start] @ routing[:start, start:end]
    return visits


@kernel
def _visits_before_leaving(block: Floats, leaving: Floats) -> Floats:
    """Mean visits to each station of a block (column), from each way into it (row)."""
    size = len(block)
    visits = np.zeros((size, size))
    for pivot in range(size):
        moving = leaving[pivot]
        for target in range(pivot + 1, size):
            moving += block[pivot, target]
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
