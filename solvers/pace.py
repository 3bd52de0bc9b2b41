"""Progress of work that has stages, or steps too short to report one by one."""

import math
import time
from collections.abc import Iterator

from solvers.work import Progress

# Nothing interrupts a kernel, so it runs for about this long between reports.
SLICE_SECONDS = 0.1
REPORT_SECONDS = SLICE_SECONDS / 2


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a stage that takes the whole from one share to another."""
    return lambda share: progress(start + share * (end - start))


def every(progress: Progress) -> Progress:
    """Progress that may be called at every step, and is passed on now and then."""
    due = 0.0

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            progress(min(share, 1.0))
            due = time.monotonic() + REPORT_SECONDS

    return report


class Meter:
    """The progress of work whose pieces each have an estimate in seconds."""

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
