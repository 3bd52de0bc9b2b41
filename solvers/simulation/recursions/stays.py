"""What a recursion hands over for each place, and the kernels that sum it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, kernel_with
from solvers.simulation.customers import LOST

# Only `arrived` is read against the clock. The rest are lengths, which keep all their digits.
STAY = np.dtype([(name, float) for name in ("arrived", "wait", "service", "held")])
OVER_TIME = ("empty_time", "waiting", "serving", "held")
OVER_CUSTOMERS = ("offered", "lost", "stays", "waits", "responses", "delayed")
BOOK = np.dtype(
    [(name, float) for name in (*OVER_TIME, *OVER_CUSTOMERS, "busy_until", "credited_until")]
    + [("present", np.int64), ("held_first", np.int64)]
)
# The sums of stays that will all be over before anyone looks. Their empty time runs from `since`.
_GONE = "since busy_until empty_time offered lost delayed waits services held"
GONE = np.dtype([(name, float) for name in _GONE.split()])

Records = NDArray[np.void]

# For a kernel that allocates nothing and meets no NaN, so that a maximum is one instruction.
hot = kernel_with(_nrt=False, fastmath={"nnan", "nsz"})


def buffers(places: int, size: int) -> Records:
    """A row for each place, padded so that the rows do not compete for the same cache sets."""
    return np.empty((places, size + 10), STAY)


@kernel_with(inline="always")
def write(stay: Any, arrived: float, wait: float, service: float, held: float) -> None:
    stay.arrived, stay.wait, stay.service, stay.held = arrived, wait, service, held


@hot
def enter(
    stays: Records, until: float, books: Records, present: Records, ended: NDArray[np.float64]
) -> tuple[int, int]:
    """Take the stays that begin by `until`: sum those that end by then, and keep the others.

    Gives how many began and ended. Unless it is empty, `ended` gets their waits and responses.
    """
    book = books[0]
    busy_until, kept, held_first = book.busy_until, book.present, book.held_first != 0
    empty_time = waits = services = helds = 0.0
    begun = done = lost = delayed = 0
    for stay in stays:
        arrived, wait, service, held = stay.arrived, stay.wait, stay.service, stay.held
        if arrived > until:
            break
        begun += 1
        if wait == LOST:
            lost += 1
            continue
        response = wait + service + held
        empty_time += max(arrived, busy_until) - busy_until
        busy_until = max(busy_until, arrived + response)
        if arrived + response > until:
            write(present[kept], arrived, wait, service, held)
            kept += 1
            continue
        if ended.size:
            ended[0, np.uint64(done)], ended[1, np.uint64(done)] = wait, response
        done += 1
        delayed += (wait > 0) | (held_first & (held > 0))
        waits, services, helds = waits + wait, services + service, helds + held
    book.busy_until, book.present = busy_until, kept
    book.empty_time += empty_time
    book.waiting += waits
    book.serving += services
    book.held += helds
    book.offered += begun
    book.lost += lost
    book.stays += done
    book.waits += waits
    book.responses += waits + services + helds
    book.delayed += delayed
    return begun, done


@hot
def enter_gone(gone: Records, books: Records) -> None:
    sums, book = gone[0], books[0]
    credited = max(book.busy_until - sums.since, 0.0)
    book.empty_time += max(sums.empty_time - credited, 0.0)
    book.busy_until = max(book.busy_until, sums.busy_until)
    book.waiting += sums.waits
    book.serving += sums.services
    book.held += sums.held
    book.offered += sums.offered
    book.lost += sums.lost
    book.stays += sums.offered - sums.lost
    book.waits += sums.waits
    book.responses += sums.waits + sums.services + sums.held
    book.delayed += sums.delayed


@hot
def reaches(gaps: NDArray[np.float64], now: float, time: float, until: float) -> bool:
    """Whether one of the arrivals that follow `now` comes after `time`, and by `until`."""
    for gap in gaps:
        now += gap
        if now > time:
            return now <= min(until, np.finfo(np.float64).max)
    return False


@kernel
def credit(
    now: float, until: float, books: Records, present: Records, ended: NDArray[np.float64]
) -> int:
    """Add the time of those present up to `now`, and end the stays that are over by `until`."""
    book = books[0]
    since, kept, done = book.credited_until, 0, 0
    for stay in present[: book.present]:
        arrived, wait, service, held = stay.arrived, stay.wait, stay.service, stay.held
        before = held if book.held_first else 0.0
        book.waiting += _within(arrived, wait, since, now)
        book.serving += _within(arrived + wait + before, service, since, now)
        book.held += _within(arrived + wait + (0 if book.held_first else service), held, since, now)
        response = wait + service + held
        if arrived + response > until:
            write(present[kept], arrived, wait, service, held)
            kept += 1
            continue
        if ended.size:
            ended[0, done], ended[1, done] = wait, response
        done += 1
        book.waits += wait
        book.responses += response
        book.delayed += wait + before > 0
    book.stays += done
    book.empty_time += max(now - book.busy_until, 0.0)
    book.busy_until, book.credited_until, book.present = max(now, book.busy_until), now, kept
    return done


@kernel_with(inline="always")
def _within(start: float, length: float, since: float, now: float) -> float:
    """Only the ends are trimmed, so a span that lies inside keeps all its digits."""
    return max(min(length, now - start) + min(start - since, 0.0), 0.0)


@kernel
def set_back(stays: Records, time: float) -> None:
    for stay in stays:
        stay.arrived -= time
