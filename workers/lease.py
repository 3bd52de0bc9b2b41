"""Keeps the lease on a running step, and stops the step once it is no longer wanted."""

import contextlib
import logging
import os
import threading
from collections.abc import Callable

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
        self._share = 0.0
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
            if not self._still_wanted():
                self._stop()
                return

    def _still_wanted(self) -> bool:
        if self._draining_for() > DRAIN_SECONDS:
            # If Redis is down, the lease lapses instead.
            with contextlib.suppress(Unavailable):
                self._steps.release(self._claim)
            return False
        try:
            return self._steps.renew(self._claim, self._share)
        except Unavailable:
            return True

    def _stop(self) -> None:
        self._unwanted = True
        if not self._left.wait(NOTICE_SECONDS):
            log.warning("Job %s is stopped by ending its process", self._claim.job_id)
            os._exit(1)
