"""Several servers and no limit on the line (Kiefer and Wolfowitz, 1955)."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.customers import Customers, one_customer
from solvers.simulation.recursions.clock import Clock
from solvers.simulation.recursions.heap import replace_earliest


class SeveralServers:
    def __init__(self, servers: int, tie: float) -> None:
        self._tie = tie
        self._free_at = np.zeros(servers)
        self._clock = Clock(self._free_at)

    def serve(self, customers: Customers) -> None:
        now = _serve(*customers, self._free_at, self._clock.now, self._tie)
        self._clock.move_to(now, customers.size)


@kernel
def _serve(
    gaps: NDArray[np.float64],
    waits: NDArray[np.float64],
    services: NDArray[np.float64],
    free_at: NDArray[np.float64],
    now: float,
    tie: float,
) -> float:
    for index in range(len(gaps)):
        now += gaps[index]
        start = max(now, free_at[0])
        waits[index] = start - now if start - now > tie else 0.0
        replace_earliest(free_at, start + services[index])
    return now


@warm_up
def _example() -> None:
    SeveralServers(2, 0.0).serve(one_customer())
