"""From a request's bytes to its answer, or to the record of a job. Nothing here waits on Redis."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic_core import to_json

from service.parsing import parse_json
from solvers import operations
from solvers.model.errors import InvalidRequest
from solvers.model.limits import Limits
from solvers.work import Work, run_whole
from workers.record import Record, Submission, record_of
from workers.settings import JobSettings


class Call(NamedTuple):
    """All of a request but its body."""

    operation: str
    query: Mapping[str, str]
    owner: str
    idempotency_key: str | None
    request_id: str
    wants_job: bool
    wants_table: bool


class Prepared(NamedTuple):
    call: Call
    body: bytes
    document: Any
    work: Work

    @property
    def is_instant(self) -> bool:
        return self.work.instant and not self.call.wants_job

    def answer(self, limits: Limits) -> bytes:
        result = run_whole(self.work)
        table = operations.OPERATIONS[self.call.operation].table
        body = table(result).encode() if table and self.call.wants_table else to_json(result)
        limits.require_deliverable(len(body))
        return body

    def record(self, settings: JobSettings) -> Record:
        name, query, owner, key, request_id, *_ = self.call
        added = {**query, **self.work.drawn}
        return record_of(
            Submission(name, self.body, self.document, added, self.work, owner, key, request_id),
            settings,
        )


def document_of(call: Call, body: bytes) -> Any:
    if not operations.OPERATIONS[call.operation].takes_file:
        return parse_json(body)
    if operations.FILE in call.query:
        raise InvalidRequest(
            "Send the file itself as the body, as `curl --data-binary @log.csv` does."
        )
    return {**call.query, operations.FILE: body}


def prepare(call: Call, body: bytes, limits: Limits) -> Prepared:
    document = document_of(call, body)
    return Prepared(call, body, document, operations.prepare(call.operation, document, limits))
