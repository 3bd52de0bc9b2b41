"""A job's record, as it is first written to Redis."""

import hashlib
import json
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from solvers.work import Work
from workers.settings import JobSettings

# The version of a job's record. Raise it, with a migration, when the record's meaning changes.
FORMAT = 1
# A part that is estimated to take longer is kept off the workers' spare processes.
LONG_SECONDS = 0.5


class Submission(NamedTuple):
    operation: str
    body: bytes
    document: Any
    added: Mapping[str, Any]
    """Fields of the request that are not in the body: those of the query, and those drawn."""
    work: Work
    owner: str
    idempotency_key: str | None
    request_id: str


class Record(NamedTuple):
    owner: str
    idempotency: str
    fingerprint: str
    fields: dict[str, str | bytes | int]


def record_of(submission: Submission, settings: JobSettings) -> Record:
    operation, body, document, added, work, owner, key, request_id = submission
    fields: dict[str, str | bytes | int] = {
        "format": FORMAT,
        "operation": operation,
        "request": zlib.compress(body, 1),
        "added": json.dumps(added),
        "limits": settings.limits.model_dump_json(),
        "parts": work.parts,
        "long": int(work.cost > LONG_SECONDS * work.parts),
        "request_id": request_id,
        "keep": round(1000 * settings.job_ttl_seconds),
    }
    if not key:
        return Record(owner, "", "", fields)
    idempotency = f"sojourn:idempotency:{owner}:{_digest(key)}"
    return Record(owner, idempotency, _digest([operation, document]), fields)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=bytes.hex).encode()).hexdigest()
