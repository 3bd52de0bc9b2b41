"""Jobs as a worker handles them. A step is one part of a job, or the merge of all its parts."""

import json
import secrets
from typing import Any, Literal, NamedTuple

from solvers.model.errors import SojournError
from solvers.model.limits import Limits
from workers.broker import QUEUE, Publisher
from workers.scripts import Scripts
from workers.settings import JobSettings

MERGE = -1
MOST_ATTEMPTS = 5
# A worker counts as alive for so long after a sweep.
ANNOUNCEMENT_SECONDS = 4
# A message may take so long from being offered to being claimed, on an idle system.
DELIVERY_SECONDS = 3

Ending = Literal["outcome", "more", "result", "error"]


class Claim(NamedTuple):
    """A step that this process holds the lease on."""

    job_id: str
    number: int
    token: str
    operation: str
    request: bytes
    """Its JSON, compressed."""
    added: dict[str, Any]
    limits: Limits
    parts: int
    request_id: str
    outcomes: list[Any]


class Steps:
    def __init__(self, settings: JobSettings) -> None:
        self.settings = settings
        self._lease = round(1000 * settings.lease_seconds)
        self._scripts = Scripts(settings.redis_url)
        self._publisher = Publisher(settings.redis_url)

    def claim(self, name: str) -> Claim | None:
        job_id, _, number = name.partition("/")
        token = secrets.token_hex(8)
        reply = self._scripts.run("claim", job_id, number, token, self._lease)
        if not reply:
            return None
        operation, request, added, limits, parts, request_id, outcomes = reply
        return Claim(
            job_id,
            int(number),
            token,
            operation.decode(),
            request,
            json.loads(added),
            Limits.model_validate_json(limits),
            int(parts),
            request_id.decode(),
            [json.loads(outcome) for outcome in outcomes],
        )

    def renew(self, claim: Claim, share: float) -> bool:
        """Keep the lease. False if the job has ended or another worker has the step."""
        return bool(self._scripts.run("renew", *claim[:3], self._lease, share))

    def release(self, claim: Claim) -> None:
        self._publisher.publish(self._scripts.run("release", *claim[:3]))

    def finish(self, claim: Claim, ending: Ending, document: str) -> None:
        offered = self._scripts.run(
            "finish", claim.job_id, claim.number, ending, document, len(claim.outcomes)
        )
        self._publisher.publish(offered)

    def sweep(self, worker: str, slots: int) -> None:
        """Announce a warm worker, and publish again the steps that were lost."""
        self._scripts.check_durability()
        crashed = SojournError(
            f"The process that ran a part of this job died {MOST_ATTEMPTS} times. It may need "
            "more memory than a worker has: make the model smaller, or see the workers' log."
        )
        offered = self._scripts.run(
            "sweep",
            f"{worker}:{slots}",
            1000 * ANNOUNCEMENT_SECONDS,
            QUEUE,
            1000 * DELIVERY_SECONDS,
            MOST_ATTEMPTS,
            json.dumps(crashed.problem()),
        )
        self._publisher.publish(offered)
