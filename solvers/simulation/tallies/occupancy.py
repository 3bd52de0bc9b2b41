"""The time spent with 0, 1, 2, ... customers present."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.clock import Clock
from solvers.simulation.customers import LOST, Customers, pause
from solvers.simulation.heap import sift_down, sift_up


class Occupancy:
    """Counts below `states` depend only on so many latest departures, so it keeps just those."""

    def __init__(self, states: int) -> None:
        self.times = np.zeros(states)
        self._departures = np.zeros(states)
        self._present = 0
        self._clock = Clock(self._departures)

    def add(self, customers: Customers) -> None:
        now, self._present = _add(
            *customers, self._departures, self._present, self._clock.now, self.times
        )
        self._clock.move_to(now, customers.size)

    def restart(self) -> None:
        self.times.fill(0)


@kernel
def _add(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    departures: NDArray[np.float64],
    present: int,
    now: float,
    times: NDArray[np.float64],
) -> tuple[float, int]:
    states = len(times)
    for index in range(len(gaps)):
        arrival = now + gaps[index]
        while True:
            leaving = present > 0 and departures[0] <= arrival
            until = departures[0] if leaving else arrival
            if present < states:
                times[present] += until - now
            now = until
            if not leaving:
                break
            present -= 1
            sift_down(departures, present, departures[present])
        if waits[index] != LOST:
            departure = now + waits[index] + services[index]
            if present < states:
                sift_up(departures, present, departure)
                present += 1
            elif departure > departures[0]:
                sift_down(departures, present, departure)
    return now, present


@warm_up
def _example() -> None:
    Occupancy(1).add(pause(1.0))
