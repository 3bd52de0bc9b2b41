"""One station. No customer delays an earlier one, so a whole block is served ahead of the clock."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solvers.simulation.customers import LOST, Customers
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.stays import STAY, Records, hot, write
from solvers.simulation.recursions.steps import Step
from solvers.simulation.sampling.streams import BLOCK


class SingleStation:
    size = 0

    def __init__(self, blocks: Iterator[Customers], ledger: Ledger, tie: float) -> None:
        self._blocks, self._ledger, self._tie = blocks, ledger, tie
        self._block = Customers(*np.empty((3, 0)))
        self._stays = np.empty(BLOCK, STAY)
        self._arrived = self._empty_at = 0.0

    def step(self, most: int, until: float, until_empty: bool) -> Step:
        block = self._block if self._block.size else next(self._blocks)
        most = min(most, block.size)
        margin = self._tie if until_empty else -math.inf
        count, self._arrived, self._empty_at = _arrive(
            *block, self._stays[:most], self._arrived, self._empty_at, until, margin
        )
        self._ledger.add(self._stays[:count])
        self._block = block.span(count)
        if count == most:
            return Step(count, self._arrived, stopped=False)
        coming = self._arrived + float(block.gaps[count])
        return Step(count, coming if coming < math.inf else self._empty_at, stopped=True)

    def set_back(self, time: float) -> None:
        self._arrived -= time
        self._empty_at -= time

    def shut(self) -> bool:
        self._block = Customers(*np.full((3, 1), math.inf))
        return True


@hot
def _arrive(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    stays: Records,
    now: float,
    empty_at: float,
    until: float,
    margin: float,
) -> tuple[int, float, float]:
    """Put customers on the clock, up to one who comes after `until` or `empty_at - margin`."""
    until = min(until, np.finfo(np.float64).max)
    for index in range(len(stays)):
        arrival, wait, service = now + gaps[index], waits[index], services[index]
        if arrival > until or arrival + margin >= empty_at:
            return index, now, empty_at
        now = arrival
        write(stays[index], now, wait, service, 0.0)
        empty_at = max(empty_at, now + (0.0 if wait == LOST else wait + service))
    return len(stays), now, empty_at
