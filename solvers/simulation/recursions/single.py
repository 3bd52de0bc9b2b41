"""One station. No customer delays an earlier one, so a whole block is served ahead of the clock."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solvers.simulation.customers import LOST, Customers
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.stays import GONE, STAY, Records, hot, reaches, write
from solvers.simulation.recursions.steps import Step
from solvers.simulation.sampling.streams import BLOCK
from solvers.simulation.sampling.vectors import WIDTH, load, only, repeat, total


class SingleStation:
    """`in_turn` says that everyone is admitted, and leaves in the order of arrival."""

    size = 0

    def __init__(
        self, blocks: Iterator[Customers], ledger: Ledger, tie: float, *, in_turn: bool
    ) -> None:
        self._blocks, self._ledger, self._tie, self._in_turn = blocks, ledger, tie, in_turn
        self._block = Customers(*np.empty((3, 0)))
        self._following: Customers | None = None
        self._gone = np.zeros(1, GONE)
        self._stays = np.empty(BLOCK, STAY)
        self._arrived = self._empty_at = 0.0

    def step(self, most: int, until: float, until_empty: bool) -> Step:
        block = self._block if self._block.size else self._next_block()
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

    def stride(self, most: int, left: float, until: float) -> Step | None:
        count = 0
        while count < most:
            block = self._block = self._block if self._block.size else self._next_block()
            size = len(block.gaps)
            if left - count <= size:
                break
            now, empty_at = _sum(*block, self._arrived, self._empty_at, self._in_turn, self._gone)
            if not max(now, empty_at) < until:
                break
            following = self._following = self._following or next(self._blocks)
            ahead = following.gaps[: int(min(left - count - size, BLOCK))]
            if not reaches(ahead, now, empty_at, until):
                break
            self._ledger.add_gone(self._gone)
            if self._ledger.delays:
                self._ledger.delays.add(block)
            self._arrived, self._empty_at, self._block = now, empty_at, self._next_block()
            count += size
        return Step(count, self._arrived, stopped=False) if count else None

    def set_back(self, time: float) -> None:
        self._arrived -= time
        self._empty_at -= time

    def shut(self) -> bool:
        self._block = Customers(*np.full((3, 1), math.inf))
        return True

    def _next_block(self) -> Customers:
        block, self._following = self._following or next(self._blocks), None
        return block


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


@hot
def _sum(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    now: float,
    empty_at: float,
    in_turn: bool,
    gone: Records,
) -> tuple[float, float]:
    """Sum the stays. Gives the time of the last arrival, and of the last departure."""
    times = waited = served = delayed = idled = repeat(0.0)
    # Vectors look one customer back, so the first few go singly, with any who may overtake.
    size = len(gaps)
    singly = (size - 1) % WIDTH + 1 if in_turn else size
    odd = singly if in_turn else size % WIDTH
    sums = gone[0]
    sums.since, sums.offered = empty_at, size
    empty_time, work, lost = 0.0, empty_at - now, 0
    for index in range(singly):
        lost += waits[index] == LOST
        response = 0.0 if waits[index] == LOST else waits[index] + services[index]
        empty_time += max(gaps[index] - work, 0.0)
        work = max(work - gaps[index], response)
    for index in range(odd, size, WIDTH):
        gap, wait = load(gaps, index), load(waits, index)
        times += gap
        waited += max(wait, 0.0)
        served += only(wait > LOST, load(services, index))
        delayed += only(wait > 0.0, 1.0)
        if in_turn:
            idled += max(gap - (load(waits, index - 1) + load(services, index - 1)), 0.0)
    sums.waits, sums.services, sums.delayed = total(waited), total(served), total(delayed)
    time = total(times)
    for index in range(odd):
        time += gaps[index]
        sums.waits += max(waits[index], 0.0)
        sums.services += services[index] * (waits[index] > LOST)
        sums.delayed += waits[index] > 0
    sums.empty_time, sums.lost = empty_time + total(idled), lost
    sums.busy_until = now + time + (waits[-1] + services[-1] if in_turn else work)
    return now + time, sums.busy_until
