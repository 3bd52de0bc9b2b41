"""Loads the kernels at the start of a role, and logs how far a compile has come."""

import logging
import time

from solvers import operations

REPORT_SECONDS = 5.0

log = logging.getLogger(__name__)


def load_kernels() -> None:
    due = 0.0

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + REPORT_SECONDS
            log.info("Compiling kernels, once for this install: %.0f%%", 100 * share)

    operations.warm(report)
