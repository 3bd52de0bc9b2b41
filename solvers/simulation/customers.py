"""A block of customers at one station, in the order of arrival, as the recursions serve it."""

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


def one_customer() -> Customers:
    """The smallest block, with which to warm a kernel up."""
    return Customers(*np.ones((3, 1)))
