"""The time spent with 0, 1, 2, ... customers present."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel
from solvers.simulation.customers import LOST
from solvers.simulation.recursions.heap import sift_down, sift_up
from solvers.simulation.recursions.stays import Records


class Occupancy:
    """Counts below `states` depend only on so many latest departures, so it keeps just those."""

    def __init__(self, times: NDArray[np.float64]) -> None:
        self._times = times
        self._departures = np.zeros(len(times))
        self._present, self._now = 0, 0.0

    def add(self, stays: Records, until: float) -> None:
        """Go through these stays, and then on to `until` if that is later."""
        self._now, self._present = _add(
            stays, until, self._departures, self._present, self._now, self._times
        )

    def set_back(self, time: float) -> None:
        self._now -= time
        self._departures[: self._present] -= time


@kernel
def _add(
    stays: Records,
    end: float,
    departures: NDArray[np.float64],
    present: int,
    now: float,
    times: NDArray[np.float64],
) -> tuple[float, int]:
    states = len(times)
    for index in range(len(stays) + 1):
        arrival = stays[index].arrived if index < len(stays) else end
        while True:
            leaving = present > 0 and departures[0] <= arrival
            until = max(departures[0] if leaving else arrival, now)
            if present < states:
                times[present] += until - now
            now = until
            if not leaving:
                break
            present -= 1
            sift_down(departures, present, departures[present])
        if index < len(stays) and stays[index].wait != LOST:
            stay = stays[index]
            departure = arrival + (stay.wait + stay.service + stay.held)
            if present < states:
                sift_up(departures, present, departure)
                present += 1
            elif departure > departures[0]:
                sift_down(departures, present, departure)
    return now, present
