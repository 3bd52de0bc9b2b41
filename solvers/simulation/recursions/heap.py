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
        # Carrying the time along keeps this scalar: shifted vector loads would stall on the stores.
        for place in range(size - 1):
            later = times[place + 1]
            times[place] = min(later, time)
            time = max(later, time)
        times[size - 1] = time
    else:
        sift_down(times, size, time)


@kernel_with(inline="always")
def sift_down(times: NDArray[np.float64], size: int, time: float) -> None:
    """Put a time in place of the earliest, in the binary heap `times[:size]`."""
    # Unsigned places spare every access the test for a negative index.
    one, end = np.uint64(1), np.uint64(size)
    place, child = np.uint64(0), one
    while child < end:
        sibling = child + np.uint64(child + one < end)
        child += np.uint64(times[sibling] < times[child])
        if times[child] >= time:
            break
        times[place] = times[child]
        place, child = child, child + child + one
    times[place] = time


@kernel_with(inline="always")
def sift_up(times: NDArray[np.float64], size: int, time: float) -> None:
    """Add a time to the binary heap `times[:size]`."""
    place = size
    while place and times[(place - 1) // 2] > time:
        times[place] = times[(place - 1) // 2]
        place = (place - 1) // 2
    times[place] = time
