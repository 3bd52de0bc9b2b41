"""The sums behind the means."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.customers import LOST, Customers, pause

NAMES = ("time", "empty_time", "admitted", "delayed", "waits", "services")


class Totals:
    def __init__(self) -> None:
        self.empty_in = 0.0
        """How long after the last arrival everyone will have left."""
        self._sums = np.zeros(len(NAMES))

    def add(self, customers: Customers) -> None:
        self.empty_in = _add(*customers, self.empty_in, self._sums)

    def restart(self) -> None:
        self._sums.fill(0)

    def sums(self) -> dict[str, float]:
        return dict(zip(NAMES, self._sums.tolist(), strict=True))


@kernel
def _add(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    empty_in: float,
    sums: NDArray[np.float64],
) -> float:
    time = empty_time = waited = served = 0.0
    admitted = delayed = 0
    for index in range(len(gaps)):
        gap, wait, service = gaps[index], waits[index], services[index]
        time += gap
        empty_in -= gap
        empty_time -= min(empty_in, 0.0)
        if wait == LOST:
            empty_in = max(empty_in, 0.0)
            continue
        empty_in = max(empty_in, wait + service)
        admitted += 1
        delayed += wait > 0
        waited += wait
        served += service
    for place, value in enumerate(
        (time, empty_time, float(admitted), float(delayed), waited, served)
    ):
        sums[place] += value
    return empty_in


@warm_up
def _example() -> None:
    Totals().add(pause(1.0))
