"""Jobs as the API handles them: submit, read, list, cancel and delete."""

import secrets
from itertools import chain
from typing import Any, NamedTuple

from solvers.model.errors import InvalidRequest
from solvers.model.validation import echo
from workers.broker import Publisher
from workers.errors import NotFound, QueueFull
from workers.job import Job
from workers.record import Record
from workers.scripts import Scripts
from workers.settings import JobSettings

# Carries the id of each job as it ends or is deleted.
ENDED_CHANNEL = "sojourn:ended"


class Page(NamedTuple):
    jobs: list[Job]
    cursor: int | None


class JobStore:
    """Each method raises `Unavailable` within about a second if Redis cannot be used."""

    def __init__(self, settings: JobSettings) -> None:
        self._settings = settings
        self._scripts = Scripts(settings.redis_url)
        self.publisher = Publisher(settings.redis_url)

    def submit(self, record: Record) -> tuple[Job, list[bytes]]:
        """Store a job. It will run from here on; publishing its first steps only hastens that."""
        verdict, *accepted = self._scripts.run(
            "submit",
            secrets.token_hex(16),
            record.owner,
            record.idempotency,
            record.fingerprint,
            self._settings.max_unfinished_jobs,
            *chain.from_iterable(record.fields.items()),
        )
        if verdict == b"key_reused":
            raise InvalidRequest(
                "This Idempotency-Key was used for another request. Send the same body to get "
                "that job, or a new key to start a new one."
            )
        if verdict == b"full":
            raise QueueFull(
                f"{self._settings.max_unfinished_jobs} jobs are unfinished, which is the limit "
                "(SOJOURN_MAX_UNFINISHED_JOBS). Try again later, or cancel some."
            )
        return Job.from_reply(accepted[0]), accepted[1]

    def read(self, job_id: str, owner: str) -> Job:
        return Job.from_reply(self._on_job("read", job_id, owner))

    def cancel(self, job_id: str, owner: str) -> Job:
        """Cancel a job that has not ended. One that has stays as it is."""
        return Job.from_reply(self._on_job("cancel", job_id, owner))

    def delete(self, job_id: str, owner: str) -> None:
        self._on_job("delete", job_id, owner)

    def page(self, owner: str, cursor: int | None, limit: int, status: str | None) -> Page:
        """Jobs without their results, newest first."""
        jobs, following = self._scripts.run("page", owner, cursor or "+inf", limit, status or "")
        return Page([Job.from_reply(job) for job in jobs], following and int(following))

    def warm_workers(self) -> int:
        return self._scripts.run("workers")

    def counts(self) -> dict[str, int]:
        reply = self._scripts.run("counts")
        return {
            name.decode(): int(value) for name, value in zip(reply[::2], reply[1::2], strict=True)
        }

    def check_durability(self) -> None:
        self._scripts.check_durability()

    def _on_job(self, script: str, job_id: str, owner: str) -> Any:
        reply = job_id.isalnum() and self._scripts.run(script, job_id, owner)
        if not reply:
            raise NotFound(
                f"There is no job {echo(job_id)}. It may have been deleted, or have expired. "
                "GET /v1/jobs lists those that exist."
            )
        return reply
