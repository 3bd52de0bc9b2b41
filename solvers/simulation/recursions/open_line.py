"""Stations in series that customers pass in the order of arrival, blocked where a buffer is full.

With D(k, n) the k-th departure from station n, of c servers, and b the capacity of the next:

    seated = max(D(k, n - 1), D(k - c, n))
    D(k, n) = max(seated + service, D(k - b, n + 1))    blocking after service
    D(k, n) = max(seated, D(k - b, n + 1)) + service    blocking before service
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.simulation.customers import LOST
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.stays import Records, buffers, hot, write
from solvers.simulation.recursions.steps import Draws, Step
from solvers.simulation.sampling.streams import BLOCK

# `room` is how many customers back the next station's departure makes room; 0 if it always has it.
STAGE = np.dtype([(name, np.uint64) for name in ("servers", "room", "held_first")])
STATE = np.dtype(
    [(name, float) for name in ("now", "empty_at", "tie")]
    + [(name, np.uint64) for name in ("admitted", "capacity")]
)


class OpenLine:
    """`capacity` is the first station's, or 0. The last of `draws` holds the gaps."""

    def __init__(
        self, stages: Records, capacity: int, draws: Draws, ledgers: Sequence[Ledger], tie: float
    ) -> None:
        self._stages, self._draws, self._ledgers = stages, draws, ledgers
        memory = max(capacity, int(stages["servers"].max()), int(stages["room"].max()))
        self._departures = np.zeros((1 << memory.bit_length(), len(stages)))
        self._state = np.array([(0, 0, tie, 0, capacity)], STATE)
        self._stays = buffers(len(ledgers), BLOCK)
        self.size = self._departures.size

    def step(self, most: int, until: float, until_empty: bool) -> Step:
        draws, state = self._draws, self._state[0]
        draws.top_up()
        margin = state["tie"] if until_empty else -math.inf
        offered, admitted = _serve(
            *(self._stages, self._state, self._departures, draws.values, draws.cursors),
            *(self._stays, most, until, margin),
        )
        counts = [offered, *[admitted] * (len(self._stages) - 1), offered]
        draws.cursors += counts
        for ledger, stays, count in zip(self._ledgers, self._stays, counts, strict=True):
            ledger.add(stays[:count])
        if offered == most:
            return Step(offered, float(state["now"]), stopped=False)
        coming = state["now"] + draws.values[-1, draws.cursors[-1]]
        return Step(offered, float(coming if coming < math.inf else state["empty_at"]), True)

    def stride(self, most: int, left: float, until: float) -> Step | None:
        return None

    def set_back(self, time: float) -> None:
        self._departures -= time
        self._state[0]["now"] -= time
        self._state[0]["empty_at"] -= time

    def shut(self) -> bool:
        self._draws.top_up()
        self._draws.values[-1, self._draws.cursors[-1]] = math.inf
        return True


@hot
def _serve(
    stages: Records,
    states: Records,
    departures: NDArray[np.float64],
    variates: NDArray[np.float64],
    cursors: NDArray[np.int64],
    stays: Records,
    most: int,
    until: float,
    margin: float,
) -> tuple[int, int]:
    """Each station's latest departures lie in a ring, in the order of time."""
    state = states[0]
    # Unsigned indices spare every access the test for a negative one.
    zero, one, last = np.uint64(0), np.uint64(1), np.uint64(len(stages))
    mask, until = np.uint64(len(departures) - 1), min(until, np.finfo(np.float64).max)
    now, empty_at, tie, capacity = state.now, state.empty_at, state.tie, state.capacity
    offered, admitted, customer = zero, zero, state.admitted
    for _ in range(most):
        time = now + variates[last, np.uint64(cursors[last]) + offered]
        if time > until or time + margin >= empty_at:
            break
        now, slot = time, offered
        offered += one
        if capacity and departures[(customer - capacity) & mask, 0] - now > tie:
            write(stays[0, slot], now, LOST, 0.0, 0.0)
            write(stays[last, slot], now, LOST, 0.0, 0.0)
            continue
        waits = before = rest = 0.0
        for at in range(last):
            stage = stages[at]
            service = variates[at, np.uint64(cursors[at]) + slot]
            seated = max(time, departures[(customer - stage.servers) & mask, at])
            wait = seated - time if seated - time > tie else 0.0
            leaves, held = seated + service, 0.0
            if stage.room:
                room = departures[(customer - stage.room) & mask, at + one]
                if stage.held_first:
                    held = room - seated if room - seated > tie else 0.0
                    leaves, before = max(seated, room) + service, before + held
                else:
                    held = room - leaves if room - leaves > tie else 0.0
                    leaves, rest = max(leaves, room), rest + held
            write(stays[at, slot], time, wait, service, held)
            place = customer
            while stage.servers > one and departures[(place - one) & mask, at] > leaves:
                departures[place & mask, at] = departures[(place - one) & mask, at]
                place -= one
            departures[place & mask, at] = leaves
            time, slot, waits, rest = leaves, admitted, waits + wait, rest + service
        write(stays[last, offered - one], now, waits, rest, before)
        empty_at = max(empty_at, time)
        admitted += one
        customer += one
    state.now, state.empty_at, state.admitted = now, empty_at, customer
    return np.int64(offered), np.int64(admitted)  # type: ignore[return-value]
