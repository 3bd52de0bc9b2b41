"""The part of each stay that falls inside a fixed window of time."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.customers import LOST, Customers, pause


class Window:
    """The window opens just after `opens`, or with the run if that is 0, and includes its end."""

    def __init__(self, opens: float, length: float, tie: float) -> None:
        self._now, self._length, self._tie = -opens, length, tie
        self._first = tie if opens else -np.inf
        self._sums = np.zeros(3)

    def add(self, customers: Customers) -> None:
        self._now += _add(*customers, self._now, self._length, self._first, self._tie, self._sums)

    def sums(self) -> dict[str, float]:
        return dict(zip(("waiting", "serving", "completed"), self._sums.tolist(), strict=True))


@kernel
def _add(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    origin: float,
    length: float,
    first: float,
    tie: float,
    sums: NDArray[np.float64],
) -> float:
    elapsed = waiting = serving = completed = 0.0
    for index in range(len(gaps)):
        elapsed += gaps[index]
        wait, service = waits[index], services[index]
        if wait != LOST:
            arrival = origin + elapsed
            start = arrival + wait
            # Only the ends are trimmed, so a stay inside the window keeps all its digits.
            waiting += max(min(wait, length - arrival) + min(arrival, 0.0), 0.0)
            serving += max(min(service, length - start) + min(start, 0.0), 0.0)
            completed += first < start + service <= length + tie
    sums[0] += waiting
    sums[1] += serving
    sums[2] += completed
    return elapsed


@kernel
def arrivals_within(gaps: NDArray[np.float64], time: float) -> tuple[int, float]:
    """How many customers arrive by `time`, and when the last of them does."""
    elapsed = 0.0
    for index in range(len(gaps)):
        if elapsed + gaps[index] > time:
            return index, elapsed
        elapsed += gaps[index]
    return len(gaps), elapsed


@warm_up
def _example() -> None:
    Window(0.0, 1.0, 0.0).add(pause(1.0))
    arrivals_within(np.ones(1), 1.0)
