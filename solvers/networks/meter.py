"""The progress of work whose pieces each have an estimate in seconds."""

import math
from collections.abc import Iterator

from solvers.work import Progress

SLICE_SECONDS = 0.1


class Meter:
    """Reports the share of the estimated seconds that is spent."""

    def __init__(self, seconds: float, progress: Progress) -> None:
        self._seconds, self._progress, self._spent = seconds, progress, 0.0

    def spend(self, seconds: float) -> None:
        self._spent += seconds
        self._report(self._spent)

    def stage(self, seconds: float) -> Progress:
        """The progress of the next piece of work, which reports its own share."""
        began = self._spent
        self._spent += seconds
        return lambda share: self._report(began + share * seconds)

    def slices(self, steps: int, step_seconds: float) -> Iterator[tuple[int, int]]:
        """Ranges that cover the steps from 1 up. Each is spent when the next is asked for."""
        length = math.ceil(SLICE_SECONDS / step_seconds)
        for first in range(1, steps + 1, length):
            stop = min(first + length, steps + 1)
            yield first, stop
            self.spend((stop - first) * step_seconds)

    def _report(self, spent: float) -> None:
        self._progress(min(spent / self._seconds, 1.0))
