"""A population that goes round a loop of stations without overtaking.

The equations are those of the open line, with each station's arrivals and free places shifted by
the customers who start there. The k-th departures of all the stations make one round.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.stays import STAY, Records, buffers, hot, write
from solvers.simulation.recursions.steps import Draws, Step
from solvers.simulation.sampling.streams import BLOCK

# Stages are listed in the order of computing. `room` is the next station's free places at time 0,
# or -1 if it cannot be full. Station 0 is the reference.
STAGE = np.dtype([(name, np.int64) for name in ("at", "servers", "initial", "room", "held_first")])
# A departure, with the customer's cycle so far.
_PASSAGE = np.dtype([(name, float) for name in ("time", "wait", "before", "rest")])


class ClosedLine:
    """Rounds are computed ahead of the clock, a block at a time."""

    def __init__(
        self, stages: Records, draws: Draws, ledgers: Sequence[Ledger], tie: float
    ) -> None:
        self._stages, self._draws, self._ledgers, self._tie = stages, draws, ledgers, tie
        self._population = ledgers[-1].entered = int(stages["initial"].sum())
        self._passages = np.zeros((1 << self._population.bit_length(), len(stages)), _PASSAGE)
        self._stays = buffers(len(ledgers), BLOCK)
        self._rounds = 0
        self._now = self._known_until = 0.0
        self._cycles, self._ends = np.empty(0, STAY), np.empty(0)
        self.size = self._passages.size

    def step(self, most: int, until: float, until_empty: bool) -> Step:
        known = self._known_until - 2 * self._tie
        if known <= min(until, self._ends[0] if len(self._ends) else math.inf):
            self._compute_rounds()
            known = self._known_until - 2 * self._tie
        reach = min(until, math.nextafter(known, -math.inf))
        count = min(most, int(self._ends.searchsorted(reach, side="right")))
        stopped = count < most and until < known
        now = until if stopped else float(self._ends[count - 1]) if count else self._now
        whole = self._ledgers[-1]
        whole.add(self._cycles[:count])
        whole.entered += count
        if self._population < len(whole.state_times):
            whole.state_times[self._population] += now - self._now
        self._now, self._cycles, self._ends = now, self._cycles[count:], self._ends[count:]
        return Step(count, now, stopped)

    def stride(self, most: int, left: float, until: float) -> None:
        return None

    def set_back(self, time: float) -> None:
        self._passages["time"] -= time
        self._ends -= time
        self._now -= time
        self._known_until -= time

    def shut(self) -> bool:
        return False

    def _compute_rounds(self) -> None:
        draws, stays, ends = self._draws, self._stays, np.empty(BLOCK)
        draws.top_up()
        variates = draws.values[:, -BLOCK:]
        _serve(self._stages, self._passages, self._rounds, variates, stays, ends, self._tie)
        draws.cursors += BLOCK
        self._rounds += BLOCK
        for ledger, row in zip(self._ledgers[:-1], stays, strict=False):
            ledger.add(row[:BLOCK])
        self._known_until = float(stays[:-1, BLOCK - 1]["arrived"].min())
        cycles = self._cycles.view(float), stays[-1, :BLOCK].view(float)
        self._cycles = np.concatenate(cycles).view(STAY)
        self._ends = np.concatenate([self._ends, ends])


@hot
def _serve(
    stages: Records,
    passages: Records,
    first: int,
    variates: NDArray[np.float64],
    stays: Records,
    ends: NDArray[np.float64],
    tie: float,
) -> None:
    mask, count = len(passages) - 1, len(stages)
    for slot in range(len(ends)):
        turn = first + slot
        for stage in stages:
            at = stage.at
            came = passages[(turn - stage.initial) & mask, at - 1]
            service = variates[at, slot]
            seated = max(came.time, passages[(turn - stage.servers) & mask, at].time)
            room = -math.inf
            if stage.room >= 0:
                room = passages[(turn - stage.room) & mask, at + 1 if at + 1 < count else 0].time
            ready = seated if stage.held_first else seated + service
            leaves = max(ready, room) + (service if stage.held_first else 0.0)
            wait = seated - came.time if seated - came.time > tie else 0.0
            held = room - ready if room - ready > tie else 0.0
            write(stays[at, slot], came.time, wait, service, held)
            before = held if stage.held_first else 0.0
            rest = came.rest + service + (held - before)
            wait, before = came.wait + wait, came.before + before
            if at == 0:
                write(stays[count, slot], -math.inf, wait, rest, before)
                ends[slot], wait, before, rest = leaves, 0.0, 0.0, 0.0
            gone = passages[turn & mask, at]
            gone.time, gone.wait, gone.before, gone.rest = leaves, wait, before, rest
