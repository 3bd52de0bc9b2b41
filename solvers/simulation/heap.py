"""Times in an array, kept so that the earliest is always first."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel_with

# Up to this size, keeping the times sorted without a branch beats a binary heap.
MOST_SORTED = 64


@kernel_with(inline="always")
def replace_earliest(times: NDArray[np.float64], time: float) -> None:
    """Drop `times[0]` for a time that is no earlier. The times must start out sorted."""
    size = len(times)
    if size <= MOST_SORTED:
        for place in range(size - 1):
            times[place] = max(times[place], min(times[place + 1], time))
        times[size - 1] = max(times[size - 1], time)
    else:
        sift_down(times, size, time)


@kernel_with(inline="always")
def sift_down(times: NDArray[np.float64], size: int, time: float) -> None:
    """Put a time in place of the earliest, in the binary heap `times[:size]`."""
    place, child = 0, 1
    while child < size:
        child += times[min(child + 1, size - 1)] < times[child]
        if times[child] >= time:
            break
        times[place] = times[child]
        place, child = child, 2 * child + 1
    times[place] = time


@kernel_with(inline="always")
def sift_up(times: NDArray[np.float64], size: int, time: float) -> None:
    """Add a time to the binary heap `times[:size]`."""
    place = size
    while place and times[(place - 1) // 2] > time:
        times[place] = times[(place - 1) // 2]
        place = (place - 1) // 2
    times[place] = time
