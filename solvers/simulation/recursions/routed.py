"""A network whose routes are fixed in advance, without blocking.

A station's k-th arrival is the k-th earliest of the departures bound for it, so the stations'
sorted departures are merged. A departure is known on arrival, from the c-th latest before it.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel_with
from solvers.simulation.customers import LOST
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.stays import Records, buffers, hot, write
from solvers.simulation.recursions.steps import Draws, Step
from solvers.simulation.sampling.streams import BLOCK

OUT = -1
# Each station's customers lie in a ring of `mask + 1` passages at `ring`, from `head` to `tail`.
_FIELDS = "servers capacity unplaced route length closes turn ring mask head tail written"
STATION = np.dtype([(name, np.int64) for name in _FIELDS.split()])
_PASSAGE = np.dtype([(name, float) for name in ("time", "wait", "rest")])
_STATE = np.dtype(
    [(name, float) for name in ("now", "tie")]
    + [(name, np.int64) for name in ("present", "entered", "ended", "placing")]
)


class Routed:
    """`draws` holds each station's services, and then the gaps at each of `entries`."""

    def __init__(
        self,
        stations: Records,
        routes: NDArray[np.int64],
        entries: Sequence[int],
        draws: Draws,
        ledgers: Sequence[Ledger],
        tie: float,
    ) -> None:
        self._stations, self._routes, self._draws = stations.copy(), routes, draws
        self._entries, self._ledgers = np.array(entries, np.int64), ledgers
        self._state = np.array([(0, tie, 0, 0, 0, 0)], _STATE)
        self._stays = buffers(len(ledgers), BLOCK)
        self._passages = np.zeros(0, _PASSAGE)
        self._widen()
        draws.top_up()
        gaps = np.arange(len(stations), len(draws.cursors))
        # The next departure from each station, then the next arrival at each entry.
        self._due = np.append(np.full(len(stations), math.inf), draws.values[gaps, -BLOCK])
        draws.cursors[gaps] += 1

    @property
    def size(self) -> int:
        return len(self._passages)

    def step(self, most: int, until: float, until_empty: bool) -> Step:
        stations, state, whole = self._stations, self._state[0], self._ledgers[-1]
        self._draws.top_up()
        if (stations["tail"] - stations["head"] > stations["mask"]).any():
            self._widen()
        count, stopped = _merge(
            *(stations, self._routes, self._entries, self._state, self._due, self._passages),
            *(self._draws.values, self._draws.cursors, self._stays, whole.state_times),
            *(most, until, until_empty),
        )
        counts = [*stations["written"].tolist(), state["ended"]]
        for ledger, stays, written in zip(self._ledgers, self._stays, counts, strict=True):
            ledger.add(stays[:written])
        whole.entered += int(state["entered"])
        stations["written"] = state["ended"] = state["entered"] = 0
        return Step(count, float(state["now"]), stopped)

    def stride(self, most: int, left: float, until: float) -> None:
        return None

    def set_back(self, time: float) -> None:
        self._passages["time"] -= time
        self._due -= time
        self._state[0]["now"] -= time

    def shut(self) -> bool:
        self._due[len(self._stations) :] = math.inf
        return len(self._entries) > 0

    def _widen(self) -> None:
        """Lay the rings out afresh, each with room to spare."""
        stations = self._stations
        counts = stations["tail"] - stations["head"]
        sizes = np.array([1 << max(int(count).bit_length(), 8) for count in counts])
        passages, rings = np.zeros(sizes.sum(), _PASSAGE), np.cumsum(sizes) - sizes
        for station, ring, count in zip(stations, rings, counts, strict=True):
            old = self._passages[station["ring"] :][: station["mask"] + 1]
            first = old[station["head"] & station["mask"] :][:count]
            passages[ring : ring + len(first)] = first
            passages[ring + len(first) : ring + count] = old[: count - len(first)]
        self._passages = passages
        stations["ring"], stations["mask"] = rings, sizes - 1
        stations["head"], stations["tail"] = 0, counts


@hot
def _merge(
    stations: Records,
    routes: NDArray[np.int64],
    entries: NDArray[np.int64],
    states: Records,
    due: NDArray[np.float64],
    passages: Records,
    variates: NDArray[np.float64],
    cursors: NDArray[np.int64],
    stays: Records,
    state_times: NDArray[np.float64],
    most: int,
    until: float,
    until_empty: bool,
) -> tuple[int, bool]:
    """Go on until a limit, or until a buffer is full. Gives the count, and whether it stopped."""
    state, size, count = states[0], len(stations), 0
    for _ in range(BLOCK):
        if count == most:
            break
        while state.placing < size and not stations[state.placing].unplaced:
            state.placing += 1
        wait, rest, fresh, placed = 0.0, 0.0, True, state.placing < size
        if placed:
            at = state.placing
            stations[at].unplaced -= 1
        else:
            source = _earliest(due, size, state.tie)
            time = min(due[source], until)
            _move_clock(state, time, state_times)
            over = due[source] > until or time == math.inf
            if over or (until_empty and not state.present):
                return count, True
            if source >= size:
                at, count = entries[source - size], count + 1
                due[source] += variates[source, cursors[source]]
                cursors[source] += 1
            else:
                at, wait, rest = _depart(stations, source, routes, due, passages)
                fresh = at == OUT or stations[source].closes != 0
                if fresh:
                    write(stays[size, state.ended], -math.inf, wait, rest, 0.0)
                    state.ended, state.present = state.ended + 1, state.present - 1
                    wait, rest, count = 0.0, 0.0, count + stations[source].closes
                if at == OUT:
                    continue
        station, service = stations[at], variates[at, cursors[at]]
        stay = stays[at, station.written]
        cursors[at] += 1
        station.written += 1
        state.entered += fresh
        if station.tail - station.head >= station.capacity:
            write(stay, state.now, LOST, 0.0, 0.0)
            write(stays[size, state.ended], -math.inf, LOST, 0.0, 0.0)
            state.ended += 1
            continue
        state.present += fresh
        seated = state.now
        if station.tail - station.head >= station.servers:
            ahead = station.ring + ((station.tail - station.servers) & station.mask)
            seated = max(seated, passages[ahead].time)
        waited = seated - state.now if seated - state.now > state.tie else 0.0
        write(stay, state.now, waited, service, 0.0)
        _insert(station, passages, seated + service, wait + waited, rest + service)
        due[at] = min(due[at], seated + service)
        if station.tail - station.head > station.mask:
            break
    return count, False


@kernel_with(inline="always")
def _move_clock(state: Any, time: float, state_times: NDArray[np.float64]) -> None:
    if state.now < time < math.inf:
        if state.present < len(state_times):
            state_times[state.present] += time - state.now
        state.now = time


@kernel_with(inline="always")
def _earliest(due: NDArray[np.float64], stations: int, tie: float) -> int:
    """At equal times, departures come before arrivals."""
    first, least = 0, math.inf
    for source in range(len(due)):
        time = due[source] + (tie if source >= stations else 0.0)
        first, least = source if time < least else first, min(time, least)
    return first


@kernel_with(inline="always")
def _depart(
    stations: Records,
    at: int,
    routes: NDArray[np.int64],
    due: NDArray[np.float64],
    passages: Records,
) -> tuple[int, float, float]:
    """Take a station's first customer. Gives its destination, and its times so far."""
    station = stations[at]
    gone = passages[station.ring + (station.head & station.mask)]
    station.head += 1
    following = passages[station.ring + (station.head & station.mask)]
    due[at] = following.time if station.head < station.tail else math.inf
    target = routes[station.route + station.turn]
    station.turn = station.turn + 1 if station.turn + 1 < station.length else 0
    return target, gone.wait, gone.rest


@kernel_with(inline="always")
def _insert(station: Any, passages: Records, time: float, wait: float, rest: float) -> None:
    """Keep the ring in the order of departure. A customer overtakes fewer than `servers`."""
    place, slot = station.tail, passages[station.ring + (station.tail & station.mask)]
    while place > station.head:
        earlier = passages[station.ring + ((place - 1) & station.mask)]
        if earlier.time <= time:
            break
        slot.time, slot.wait, slot.rest = earlier.time, earlier.wait, earlier.rest
        place, slot = place - 1, earlier
    slot.time, slot.wait, slot.rest = time, wait, rest
    station.tail += 1
