"""Percentiles from a log-linear histogram, whose bins are read off the bits of a float."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel_with, warm_up

# 512 bins to each doubling, so none is wider than 0.2% of its values.
FRACTION_BITS = 9
DOUBLINGS = 80

_SHIFT = 52 - FRACTION_BITS
_BIN = np.dtype([("count", np.int64), ("least", np.float64), ("most", np.float64)])


class Histogram:
    """Bins are centred on `scale`, and the first holds the zeros.

    Each keeps its least and greatest value, so a value that has a bin to itself comes back exactly.
    """

    def __init__(self, scale: float) -> None:
        size = DOUBLINGS << FRACTION_BITS
        self._first = (int(np.float64(scale).view(np.int64)) >> _SHIFT) - size // 2
        self._bins = np.zeros(size, _BIN)

    def add(self, times: NDArray[np.float64]) -> None:
        _add(times, self._first, self._bins)

    def percentiles(self, percents: Sequence[float]) -> list[float]:
        """The least times that these shares do not exceed; none if nothing was added."""
        bins = self._bins[self._bins["count"] > 0]
        if not len(bins):
            return []
        reached = np.cumsum(bins["count"])
        # A share that is a whole number of customers must not round up past it.
        ranks = np.maximum(np.ceil(np.array(percents) / 100 * reached[-1] * (1 - 1e-15)), 1)
        places = reached.searchsorted(ranks)
        found = bins[places]
        above = (reached[places] - ranks) / np.maximum(found["count"] - 1, 1)
        return (found["most"] - above * (found["most"] - found["least"])).tolist()


@kernel_with(fastmath={"nnan", "nsz"})
def _add(times: NDArray[np.float64], first: int, bins: NDArray[np.void]) -> None:
    for time in times:
        place = int(np.float64(time).view(np.int64) >> _SHIFT) - first
        found = bins[np.uint64(min(max(place, int(time > 0)), len(bins) - 1))]
        found["least"] = min(found["least"] if found["count"] else np.inf, time)
        found["most"] = max(found["most"], time)
        found["count"] += 1


@warm_up
def _example() -> None:
    Histogram(1.0).add(np.ones(1))
