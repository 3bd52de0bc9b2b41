"""The lattice of populations, laid out flat with the first class changing fastest."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel_with

Counts = NDArray[np.int64]
# The customers of each closed class.
Population = tuple[int, ...]


def strides_of(most: Counts) -> Counts:
    """How far apart lie two populations that differ by one customer of each class."""
    return np.append(1, np.cumprod(most[:-1] + 1))


@kernel_with(inline="always")
def advance(present: Counts, most: Counts, first: int) -> None:
    """Move to the next population, leaving the classes before `first` as they are."""
    for axis in range(first, len(most)):
        if present[axis] < most[axis]:
            present[axis] += 1
            return
        present[axis] = 0
