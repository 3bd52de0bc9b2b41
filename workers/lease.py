"""Keeps the lease on a running step, and stops the step once it is no longer wanted."""

import contextlib
import json
import logging
import os
import resource
import sys
import threading
import time
from collections.abc import Callable

from solvers.model.errors import TooLarge
from workers.errors import Unavailable
from workers.steps import Claim, Steps

BEAT_SECONDS = 0.25
# Beats start quicker, so that a short job shows its progress too.
FIRST_BEAT_SECONDS = 0.05
# A step that has not noticed within so long that it must stop loses its process.
NOTICE_SECONDS = 0.75
# When the worker is told to stop, a step has so long to finish before it is handed back.
DRAIN_SECONDS = 2.0

log = logging.getLogger(__name__)


class Stopped(BaseException):
    """Unwinds a step. It is no `Exception`, so that nothing on the way mistakes it for a fault."""


class Lease:
    """A context in which a thread renews the lease."""

    def __init__(self, steps: Steps, claim: Claim, draining_for: Callable[[], float]) -> None:
        self._steps, self._claim, self._draining_for = steps, claim, draining_for
        self._share, self._began = 0.0, time.monotonic()
        self._unwanted = False
        self._left = threading.Event()

    def __enter__(self) -> "Lease":
        threading.Thread(target=self._keep, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._left.set()

    def progress(self, share: float) -> None:
        if self._unwanted:
            raise Stopped
        self._share = float(share)

    def _keep(self) -> None:
        pause = FIRST_BEAT_SECONDS
        while not self._left.wait(pause):
            pause = min(1.5 * pause, BEAT_SECONDS)
            if self._is_past_a_limit() or not self._still_wanted():
                self._stop()
                return

    def _is_past_a_limit(self) -> bool:
        """If so, the job has been failed."""
        settings = self._steps.settings
        if _peak_bytes() > settings.max_part_bytes:
            passed = f"took more than {settings.max_part_bytes:,} bytes (SOJOURN_MAX_PART_BYTES)"
        elif time.monotonic() - self._began > settings.max_part_seconds:
            passed = f"ran for more than {settings.max_part_seconds:g} s (SOJOURN_MAX_PART_SECONDS)"
        else:
            return False
        refusal = TooLarge(f"A part of this job {passed}. Ask for less, or raise the limit.")
        with contextlib.suppress(Unavailable):
            self._steps.finish(self._claim, "error", json.dumps(refusal.problem()))
        return True

    def _still_wanted(self) -> bool:
        draining = self._draining_for() > DRAIN_SECONDS
        try:
            if not draining and self._steps.renew(self._claim, self._share):
                return True
            # This also gives the slot of a cancelled step to the next in turn.
            self._steps.release(self._claim)
        except Unavailable:
            # The work goes on, unless the worker must stop: then the lease lapses.
            return not draining
        return False

    def _stop(self) -> None:
        self._unwanted = True
        if not self._left.wait(NOTICE_SECONDS):
            log.warning("Job %s is stopped by ending its process", self._claim.job_id)
            os._exit(1)


def _peak_bytes() -> int:
    """Of this process. Celery replaces one that has passed the limit."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak
