"""The percentiles and tails of waits and response times."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.customers import LOST, Customers
from solvers.simulation.tallies.histogram import Histogram

# A time that passes a threshold by no more than this share of it does so by rounding alone.
ROUNDING = 1e-9


class Delays:
    def __init__(
        self, percents: Sequence[float], thresholds: Sequence[float], scale: float
    ) -> None:
        self._percents = percents
        self._thresholds = np.array(thresholds, float) * (1 + ROUNDING)
        names = ("wait", "response_time")
        self._histograms = {name: Histogram(scale) for name in names if percents}
        self._longer = {name: np.zeros(len(thresholds)) for name in names if thresholds}

    def add(self, customers: Customers) -> None:
        _, waits, services = customers
        admitted = waits != LOST
        if not admitted.all():
            waits, services = waits[admitted], services[admitted]
        self.add_times(waits, waits + services)

    def add_times(self, waits: NDArray[np.float64], responses: NDArray[np.float64]) -> None:
        times = {"wait": waits, "response_time": responses}
        for name, histogram in self._histograms.items():
            histogram.add(times[name])
        for name, counts in self._longer.items():
            _count_longer(times[name], self._thresholds, counts)

    def lists(self) -> dict[str, list[float]]:
        """The percentiles, and the customers past each threshold, by the measure's name."""
        return {
            f"{name}_percentiles": histogram.percentiles(self._percents)
            for name, histogram in self._histograms.items()
        } | {f"{name}_tail": counts.tolist() for name, counts in self._longer.items()}


@kernel
def _count_longer(
    times: NDArray[np.float64], thresholds: NDArray[np.float64], counts: NDArray[np.float64]
) -> None:
    for which in range(len(thresholds)):
        count = 0
        for index in range(len(times)):
            count += times[index] > thresholds[which]
        counts[which] += count


@warm_up
def _example() -> None:
    Delays([], [1.0], 1.0).add_times(np.ones(1), np.ones(1))
