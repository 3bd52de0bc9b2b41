"""An open line in which no one overtakes, taken a convoy of customers at a time.

One loop finds the departures alone. Each station's sums then follow from them in vectors. A convoy
counts only if it will have left before anyone looks: if not, its customers go one by one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import inner
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.open_line import OpenLine
from solvers.simulation.recursions.stays import GONE, Records, hot, reaches
from solvers.simulation.recursions.steps import LOOK_AHEAD, Draws, Step
from solvers.simulation.sampling.streams import BLOCK
from solvers.simulation.sampling.vectors import WIDTH, load, only, repeat, store, total

# Arrivals in a convoy, which grows until those admitted fill whole vectors.
CONVOY = 256
# Where a convoy's first customer finds, in the flattened window, the departure that frees a server,
# the one that makes room, and its own; and in the flattened variates, its next station's service.
_LINK = np.dtype(
    [(name, np.uint64) for name in ("ahead", "room", "own", "onward")] + [("held_first", float)]
)

Floats = NDArray[np.float64]


class OrderedLine(OpenLine):
    def __init__(
        self, stages: Records, capacity: int, draws: Draws, ledgers: Sequence[Ledger], tie: float
    ) -> None:
        super().__init__(stages, capacity, draws, ledgers, tie)
        first = len(self._departures)
        self._window = np.empty((len(stages), first + CONVOY))
        # For each customer admitted: the arrival, the first service, the delay, wait and response.
        self._columns = np.empty((5, CONVOY))
        self._ended = np.empty((len(ledgers), 2, BLOCK + CONVOY if ledgers[0].delays else 0))
        links = self._links = np.zeros(len(stages), _LINK)
        own = links["own"] = first + (first + CONVOY) * np.arange(len(stages))
        links["ahead"], links["held_first"] = own - stages["servers"], stages["held_first"]
        # Where there is always room, the server's own release stands in for it and binds no one.
        onward = own + (first + CONVOY) - stages["room"]
        links["room"] = np.where(stages["room"], onward, links["ahead"])

    def stride(self, most: int, left: float, until: float) -> Step | None:
        draws, count = self._draws, 0
        gone = np.zeros(len(self._ledgers), GONE)
        latest = self._departures[int(self._state[0]["admitted"]) % len(self._departures) - 1]
        gone["since"] = [*latest, latest[-1]]
        while count < most:
            draws.top_up(LOOK_AHEAD)
            offered, admitted = _pass(
                *(self._stages, self._links, self._state, self._departures, self._window),
                *(self._columns, draws.values, draws.cursors, gone, self._ended),
                *(float(left - count), until),
            )
            if not offered:
                break
            count += offered
            for ledger, ended in zip(self._ledgers, self._ended, strict=True):
                if not ledger.delays:
                    break
                ledger.delays.add_times(ended[0, :admitted], ended[1, :admitted])
        if not count:
            return None
        for at, ledger in enumerate(self._ledgers):
            ledger.add_gone(gone[at : at + 1])
        return Step(count, float(self._state[0]["now"]), stopped=False)


@hot
def _pass(
    stages: Records,
    links: Records,
    states: Records,
    ring: Floats,
    window: Floats,
    columns: Floats,
    variates: Floats,
    cursors: NDArray[np.int64],
    gone: Records,
    ended: Floats,
    left: float,
    until: float,
) -> tuple[int, int]:
    """Take convoys until variates run low, or one cannot count. Gives the offered and admitted.

    Each row of `window` holds a station's latest departures, and from `len(ring)` the convoy's.
    """
    state, last, first = states[0], len(stages), len(ring)
    # A plain 0 would have `_sum` compiled twice, once for that constant.
    offered = admitted = np.int64(0)
    while offered < BLOCK:
        drawn = variates.shape[1] - max(cursors[last], cursors[min(1, last)])
        if drawn < LOOK_AHEAD:
            break
        gaps = variates[last, cursors[last] :][: int(min(left - offered, drawn))]
        _recall(stages, state, ring, window)
        for at in range(last):
            links[at].onward = (at + 1) * variates.shape[1] + cursors[at + 1]
        came, size, now = _depart(links, state, gaps, variates, cursors[0], window, columns)
        empty_at = window[last - 1, first + size - 1]
        if not reaches(gaps[came:], now, empty_at, until):
            break
        _sum(
            stages,
            state.tie,
            variates,
            cursors,
            window,
            first,
            size,
            columns,
            gone,
            ended,
            admitted,
        )
        for at in range(last + 1):
            count = came if at in (0, last) else size
            cursors[at] += count
            gone[at].offered += count
            gone[at].lost += count - size
        for at in range(last):
            for back in range(max(size - first, 0), size):
                ring[(np.int64(state.admitted) + back) & (first - 1), at] = window[at, first + back]
        state.now, state.empty_at = now, empty_at
        state.admitted += np.uint64(size)
        offered, admitted = offered + came, admitted + size
    return offered, admitted  # type: ignore[return-value]


@inner
def _recall(stages: Records, state: Any, ring: Floats, window: Floats) -> None:
    """Copy from the ring those earlier departures that a convoy can depend on."""
    first, customer = len(ring), np.int64(state.admitted)
    for at in range(len(stages)):
        capacity = stages[at - 1].room if at else state.capacity
        for lag in 1, np.int64(stages[at].servers), np.int64(capacity):
            for back in range(-lag, min(CONVOY - lag, 0)):
                window[at, first + back] = ring[(customer + back) & (first - 1), at]


@inner
def _depart(
    links: Records,
    state: Any,
    gaps: Floats,
    variates: Floats,
    cursor: int,
    window: Floats,
    columns: Floats,
) -> tuple[int, int, float]:
    """Find a convoy's departures. Gives how many came and were admitted, and the last arrival."""
    # Unsigned indices spare every access the test for a negative one.
    one, came, size = np.uint64(1), np.uint64(0), np.uint64(0)
    times, drawn, services = window.flat, variates.flat, variates[0, cursor:]
    now, vacated = state.now, links[0].own - state.capacity
    limited, tie, holds = state.capacity > 0, state.tie, False
    for link in links:
        holds |= link.held_first > 0
    while came < np.uint64(len(gaps)) and (came < np.uint64(CONVOY) or size % np.uint64(WIDTH)):
        now, service, came = now + gaps[came], services[came], came + one
        if limited and times[vacated + size] - now > tie:
            continue
        columns[0, size], columns[1, size], time = now, service, now
        for link in links:
            room = times[link.room + size]
            if holds:
                room += link.held_first * service
            time = max(max(time, times[link.ahead + size]) + service, room)
            times[link.own + size], service = time, drawn[link.onward + size]
        size += one
    return np.int64(came), np.int64(size), now  # type: ignore[return-value]


@inner
def _sum(
    stages: Records,
    tie: float,
    variates: Floats,
    cursors: NDArray[np.int64],
    window: Floats,
    first: int,
    size: int,
    columns: Floats,
    gone: Records,
    ended: Floats,
    done: np.int64,
) -> None:
    """Add a convoy's stays at each station, and from end to end, to `gone` and perhaps `ended`."""
    last, whole = len(stages), gone[len(stages)]
    delays, waits, responses = columns[2], columns[3], columns[4]
    for index in range(0, size, WIDTH):
        store(waits, index, repeat(0.0))
        store(delays, index, repeat(0.0))
        store(responses, index, repeat(0.0))
    for at in range(last):
        stage, sums, departures = stages[at], gone[at], window[at]
        arrivals = window[at - 1, first:] if at else columns[0]
        services = variates[at, cursors[at] :] if at else columns[1]
        held_first, ahead = stage.held_first, first - np.int64(stage.servers)
        waited = served = blocked = delayed = idled = repeat(0.0)
        for index in range(0, size, WIDTH):
            arrival, service = load(arrivals, index), load(services, index)
            seated = max(arrival, load(departures, ahead + index))
            wait, held = seated - arrival, load(departures, first + index) - (seated + service)
            if tie:
                wait, held = only(wait > tie, wait), only(held > tie, held)
            delay = wait + held if held_first else wait
            waited, served, blocked = waited + wait, served + service, blocked + held
            delayed += only(delay > 0.0, 1.0)
            idled += max(arrival - load(departures, first + index - 1), 0.0)
            store(delays, index, load(delays, index) + delay)
            if ended.size:
                store(waits, index, load(waits, index) + wait)
                store(responses, index, load(responses, index) + (wait + service + held))
                store(ended[at, 0], done + index, wait)
                store(ended[at, 1], done + index, wait + service + held)
        for place in sums, whole:
            place.waits += total(waited)
            place.services += total(served)
            place.held += total(blocked)
        sums.delayed += total(delayed)
        sums.empty_time += total(idled)
        sums.busy_until = whole.busy_until = departures[first + size - 1]
    delayed = idled = repeat(0.0)
    for index in range(0, size, WIDTH):
        delayed += only(load(delays, index) > 0.0, 1.0)
        idled += max(load(columns[0], index) - load(window[last - 1], first + index - 1), 0.0)
        if ended.size:
            store(ended[last, 0], done + index, load(waits, index))
            store(ended[last, 1], done + index, load(responses, index))
    whole.delayed += total(delayed)
    whole.empty_time += total(idled)
