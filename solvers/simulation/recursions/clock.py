"""A clock that is set back to zero now and then, so that long runs lose no digits."""

import numpy as np
from numpy.typing import NDArray


class Clock:
    """The time, and the arrays of times that are read against it."""

    def __init__(self, *times: NDArray[np.float64]) -> None:
        self.now = 0.0
        self._times = times
        self._size = sum(map(len, times))
        self._arrivals = 0

    def move_to(self, now: float, arrivals: int) -> None:
        """Setting it back touches every time, so that waits until the arrivals have paid for it."""
        self.now = now
        self._arrivals += arrivals
        if 16 * self._arrivals >= self._size and now < np.inf:
            for times in self._times:
                times -= now
            self.now, self._arrivals = 0.0, 0
