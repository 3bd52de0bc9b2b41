"""The one task. It runs any step of any operation, and knows no queueing theory."""

import contextlib
import json
import logging
import time
import zlib
from collections.abc import Callable

from solvers import operations
from solvers.model.errors import SojournError, TooLarge
from solvers.work import More, Part, Progress
from workers import logs
from workers.errors import Unavailable
from workers.lease import BEAT_SECONDS, Lease, Stopped
from workers.steps import MERGE, Claim, Ending, Steps

log = logging.getLogger(__name__)


def run_step(steps: Steps, name: str, draining_for: Callable[[], float]) -> None:
    try:
        claim = steps.claim(name)
    except Unavailable as error:
        log.warning("Step %s is left for a sweep: %s", name, error)
        return
    if claim is None:
        return
    logs.job_id.set(claim.job_id)
    logs.request_id.set(claim.request_id)
    with contextlib.suppress(Stopped), Lease(steps, claim, draining_for) as lease:
        ending, document = _attempt(claim, lease.progress)
        # Finished work is not thrown away for want of Redis.
        while not _stored(steps, claim, ending, document):
            time.sleep(BEAT_SECONDS)
            lease.progress(1)
        if ending in ("result", "error"):
            log.info("Job %s", "succeeded" if ending == "result" else "failed")


def _attempt(claim: Claim, progress: Progress) -> tuple[Ending, str]:
    try:
        ending, value = _compute(claim, progress)
        # A result must be strict JSON. An outcome is read only by the merge.
        document = json.dumps(value, separators=(",", ":"), allow_nan=ending == "outcome")
        claim.limits.require_deliverable(len(document))
        return ending, document
    except SojournError as error:
        refusal = error
    except MemoryError:
        refusal = TooLarge("This job needs more memory than a worker has. Make the model smaller.")
    except Exception:
        log.exception("A step raised an error")
        refusal = SojournError("This is a fault in Sojourn. The workers' log has the details.")
    return "error", json.dumps(refusal.problem())


def _compute(claim: Claim, progress: Progress) -> tuple[Ending, object]:
    document = operations.restore(claim.operation, zlib.decompress(claim.request)) | claim.added
    work = operations.prepare(claim.operation, document, claim.limits)
    # A large document would otherwise be held for as long as the work runs.
    del document
    if claim.number == MERGE:
        merged = work.merge(claim.outcomes)
        return ("more", merged.rounds) if isinstance(merged, More) else ("result", merged)
    outcome = work.run(Part(claim.number, claim.parts), progress)
    # The only part of a job need not go through Redis to its merge.
    if (claim.number, claim.parts) == (0, 1) and not isinstance(
        merged := work.merge([outcome]), More
    ):
        return "result", merged
    return "outcome", outcome


def _stored(steps: Steps, claim: Claim, ending: Ending, document: str) -> bool:
    try:
        steps.finish(claim, ending, document)
    except Unavailable:
        return False
    return True
