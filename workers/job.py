"""A job as callers see it."""

import json
from datetime import UTC, datetime, timedelta
from typing import Any, Literal, NamedTuple, Self

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

_EPOCH = datetime.fromtimestamp(0, UTC)


class Job(NamedTuple):
    id: str
    operation: str
    status: str
    created_at: str
    started_at: str | None
    finished_at: str | None
    expires_at: str | None
    error: bytes | None
    result: bytes | None
    progress: float

    @classmethod
    def from_reply(cls, reply: list[Any]) -> Self:
        """Read what `view` in lua/common.lua returns."""
        job_id, operation, status, created, started, finished, expires, error, result, done = reply
        return cls(
            job_id.decode(),
            operation.decode(),
            status.decode(),
            _timestamp(created),
            started and _timestamp(started),
            finished and _timestamp(finished),
            expires and _timestamp(expires),
            error,
            result,
            float(done),
        )

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")

    def to_json(self) -> bytes:
        """The stored result goes in as it is, so a large one is never parsed."""
        fields = self._asdict()
        stored = [(name, fields.pop(name)) for name in ("result", "error")]
        tail = [piece for name, text in stored if text for piece in (f',"{name}":'.encode(), text)]
        return b"".join([json.dumps(fields, separators=(",", ":")).encode()[:-1], *tail, b"}"])


def _timestamp(milliseconds: bytes) -> str:
    moment = _EPOCH + timedelta(milliseconds=int(milliseconds))
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
