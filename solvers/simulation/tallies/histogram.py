"""Percentiles from a log-linear histogram, whose bins are read off the bits of a float."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up

# 512 bins to each doubling, so none is wider than 0.2% of its values.
FRACTION_BITS = 9
DOUBLINGS = 80

_SHIFT = 52 - FRACTION_BITS
# Times are ordered as their bits are. The least's are inverted, so an empty bin is all zeros.
_BIN = np.dtype([("count", np.int64), ("least", np.uint64), ("most", np.uint64)])
_PIECE = 512
_NO_SIGN = np.uint64(2**63 - 1)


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
        used = np.flatnonzero(self._bins["count"] > 0)
        if not len(used):
            return []
        reached = np.cumsum(self._bins["count"][used])
        # A share that is a whole number of customers must not round up past it.
        ranks = np.maximum(np.ceil(np.array(percents) / 100 * reached[-1] * (1 - 1e-15)), 1)
        places = reached.searchsorted(ranks)
        found = self._bins[used[places]]
        least, most = (~found["least"]).view(float), found["most"].view(float)
        above = (reached[places] - ranks) / np.maximum(found["count"] - 1, 1)
        return (most - above * (most - least)).tolist()


@kernel
def _add(times: NDArray[np.float64], first: int, bins: NDArray[np.void]) -> None:
    """Finding the bins is a loop of its own, so that it takes vectors and no branch."""
    places, last = np.empty(_PIECE, np.uint32), len(bins) - 1
    for start in range(0, len(times), _PIECE):
        piece = times[start : start + _PIECE]
        for index in range(len(piece)):
            place = int(np.float64(piece[index]).view(np.int64) >> _SHIFT) - first
            places[index] = min(max(place, int(piece[index] > 0)), last)
        for index in range(len(piece)):
            found, bits = bins[places[index]], np.float64(piece[index]).view(np.uint64) & _NO_SIGN
            found["least"], found["most"] = max(found["least"], ~bits), max(found["most"], bits)
            found["count"] += 1


@warm_up
def _example() -> None:
    Histogram(1.0).add(np.ones(1))
