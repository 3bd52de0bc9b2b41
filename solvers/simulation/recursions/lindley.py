"""One server and no limit on the line (Lindley, 1952).

Each wait needs the one before, which leaves most of a processor idle. So four segments of a block
are guessed side by side. The true waits meet the guessed ones by the first customer who finds the
server free, and from there on the two have the same bits.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import inner, kernel_with, warm_up
from solvers.simulation.customers import Customers, one_customer


class SingleServer:
    def __init__(self, tie: float) -> None:
        self._tie = tie
        self._work = 0.0

    def serve(self, customers: Customers) -> None:
        self._work = _serve(*customers, self._work, self._tie)


@kernel_with(fastmath={"nnan", "nsz"})
def _serve(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    work: float,
    tie: float,
) -> float:
    """Fill in the waits. `work` is what the server has left to do just after an arrival."""
    # The odd length keeps the segments out of each other's cache sets.
    length = 0 if tie else max(len(gaps) // 4 - 8, 0)
    _guess(gaps, waits, services, np.uint64(length))
    wait, service, start = work, 0.0, 0
    for segment in range(5):
        end = start + length if segment < 4 else len(gaps)
        for index in range(np.uint64(start), np.uint64(end)):
            wait, service = max(wait + (service - gaps[index]), 0.0), services[index]
            if segment < 4 and wait == waits[index]:
                wait, service = waits[end - 1], services[end - 1]
                break
            waits[index] = wait if wait > tie else 0.0
        start = end
    return wait + service


@kernel_with(inline="always")
def _guess(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    length: np.uint64,
) -> None:
    """The waits in four segments, as though each began with no one present."""
    first = second = third = fourth = (0.0, 0.0)
    for index in range(length):
        first = _next(first, gaps, waits, services, np.uint64(index))
        second = _next(second, gaps, waits, services, np.uint64(index) + length)
        third = _next(third, gaps, waits, services, np.uint64(index) + length + length)
        fourth = _next(fourth, gaps, waits, services, np.uint64(index) + length + length + length)


@inner
def _next(
    before: tuple[float, float],
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    index: np.uint64,
) -> tuple[float, float]:
    """A customer's wait and service, from those of the one before."""
    wait = waits[index] = max(before[0] + (before[1] - gaps[index]), 0.0)
    return wait, services[index]


@warm_up
def _example() -> None:
    SingleServer(0.0).serve(one_customer())
