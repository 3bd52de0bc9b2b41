"""Servers with a finite waiting room, a finite source, or both."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.customers import LOST, Customers, one_customer
from solvers.simulation.recursions.clock import Clock
from solvers.simulation.recursions.heap import replace_earliest


class FiniteStation:
    """`places` is None for an endless line, and `returns` is empty for an endless source.

    With a finite source, each gap comes in as that customer's next time away, and goes out as
    the time since the arrival before.
    """

    def __init__(
        self, servers: int, places: int | None, returns: NDArray[np.float64], tie: float
    ) -> None:
        self._tie = tie
        self._limited = places is not None
        self._times = np.zeros(servers), np.zeros(places or 0), np.sort(returns)
        self._clock = Clock(*self._times)
        self._place = 0

    def serve(self, customers: Customers) -> None:
        now, self._place = _serve(
            *customers, *self._times, self._limited, self._place, self._clock.now, self._tie
        )
        self._clock.move_to(now, customers.size)


@kernel
def _serve(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    free_at: NDArray[np.float64],
    vacated_at: NDArray[np.float64],
    returns: NDArray[np.float64],
    limited: bool,
    place: int,
    now: float,
    tie: float,
) -> tuple[float, int]:
    """Waiting places are vacated in the order they were taken, so they are used in a ring."""
    places = len(vacated_at)
    for index in range(len(gaps)):
        drawn = gaps[index]
        if len(returns):
            gaps[index], now = returns[0] - now, returns[0]
        else:
            now += drawn
        start = max(now, free_at[0])
        delayed = start - now > tie
        if limited and delayed and (places == 0 or vacated_at[place] - now > tie):
            waits[index], leaves = LOST, now
        else:
            waits[index], leaves = start - now if delayed else 0.0, start + services[index]
            replace_earliest(free_at, leaves)
            if delayed and places:
                vacated_at[place] = start
                place = place + 1 if place + 1 < places else 0
        if len(returns):
            replace_earliest(returns, leaves + drawn)
    return now, place


@warm_up
def _example() -> None:
    FiniteStation(1, 1, np.ones(1), 0.0).serve(one_customer())
