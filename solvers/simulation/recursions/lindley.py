"""One server and no limit on the line (Lindley, 1952)."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel_with, warm_up
from solvers.simulation.customers import Customers, pause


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
    wait, service = work, 0.0
    for index in range(len(gaps)):
        wait = max(wait + (service - gaps[index]), 0.0)
        service = services[index]
        waits[index] = wait if wait > tie else 0.0
    return wait + service


@warm_up
def _example() -> None:
    SingleServer(0.0).serve(pause(1.0))
