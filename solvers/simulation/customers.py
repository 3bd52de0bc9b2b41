"""What an engine hands to the tallies: customers, in the order of arrival."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The wait of a customer who was turned away.
LOST = -1.0


class Customers(NamedTuple):
    """Times are relative, so they are as precise after a billion customers as after one."""

    gaps: NDArray[np.float64]
    """The time since the arrival before."""
    waits: NDArray[np.float64]
    services: NDArray[np.float64]

    @property
    def size(self) -> int:
        return len(self.gaps)

    def span(self, start: int, stop: int | None = None) -> "Customers":
        return Customers(self.gaps[start:stop], self.waits[start:stop], self.services[start:stop])


def pause(time: float) -> Customers:
    """Time that passes while no one joins."""
    return Customers(np.array([time], float), np.array([LOST]), np.zeros(1))
