"""Progress of work that has stages, or steps too short to report one by one."""

import time

from solvers.work import Progress

REPORT_SECONDS = 0.05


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
