"""What each call does, written once for both clients as a generator of steps."""

import contextlib
import inspect
import re
import time
import uuid
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import quote, urlencode

import httpx

from sojourn_client._encoding import encode
from sojourn_client._link import NO_DEADLINE, Deadline, Link, Request, Steps
from sojourn_client._responses import error_of, media_type
from sojourn_client.errors import Cancelled, InvalidRequest, NotFound, SojournError, TimedOut

JSON, CSV = "application/json", "text/csv"
# Below the 30 s after which many proxies drop a silent connection.
POLL_SECONDS = 20.0
PROGRESS_POLL_SECONDS = 0.25
# An API that is shutting down answers long polls at once.
SHORTEST_POLL_SECONDS = 0.1
ABANDON_SECONDS = 1.0
LARGEST_RESENT_BYTES = 2**20

Progress = Callable[[float], object]


class Handle:
    """A job as it was last seen."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.document = document
        """The job as the service last sent it."""

    @property
    def id(self) -> str:
        return self.document["id"]

    @property
    def operation(self) -> str:
        return self.document["operation"]

    @property
    def status(self) -> str:
        """`queued`, `running`, `succeeded`, `failed` or `cancelled`, when last seen."""
        return self.document["status"]

    @property
    def progress(self) -> float:
        """The share done, from 0 to 1, when last seen."""
        return self.document["progress"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}: {self.operation}, {self.status}>"


class Watcher:
    """The caller's `progress`, if there is one."""

    def __init__(self, progress: Progress | None) -> None:
        is_plain = callable(progress) and not inspect.iscoroutinefunction(progress)
        if not (progress is None or is_plain):
            raise TypeError("progress must be a plain function of the share done, and not async.")
        self._progress = progress
        self.poll_seconds = POLL_SECONDS if progress is None else PROGRESS_POLL_SECONDS
        self.has_raised = False

    def tell(self, share: float) -> None:
        try:
            if self._progress is not None:
                self._progress(share)
        except BaseException:
            self.has_raised = True
            raise


def compute(
    link: Link,
    operation: str,
    request: Mapping[str, Any],
    handle: Callable[[dict[str, Any]], Handle],
    progress: Progress | None,
    timeout: float | None,
    accept: str = JSON,
) -> Steps[Any]:
    """The result, at once or from a job. An interruption cancels the job, which nobody holds."""
    deadline, watcher = Deadline.after(timeout), Watcher(progress)
    submission = _submission(operation, request, {"Accept": accept})
    job = None
    try:
        response = yield from link.send(submission, deadline)
        if response.status_code == 202:
            job = handle(_job(link, response))
            return (yield from _wait(link, job, watcher, deadline, accept))
    except BaseException as error:
        if watcher.has_raised or not isinstance(error, SojournError | GeneratorExit):
            with contextlib.suppress(SojournError):
                yield from _abandon(link, submission, job)
        raise
    result = response.text if media_type(response) == CSV else link.document(response)
    return _delivered(result, operation, watcher, accept)


def submit(
    link: Link, operation: str, request: Mapping[str, Any], idempotency_key: str | None
) -> Steps[dict[str, Any]]:
    headers = {"Prefer": "respond-async"}
    if idempotency_key is not None:
        if not re.fullmatch(r"[!-~]([ -~]*[!-~])?", idempotency_key):
            raise InvalidRequest("An idempotency key is printable ASCII, with no space at an end.")
        headers["Idempotency-Key"] = idempotency_key
    return _job(link, (yield from link.send(_submission(operation, request, headers))))


def wait(
    link: Link, job: Handle, progress: Progress | None, timeout: float | None, accept: str
) -> Steps[Any]:
    """The result of a job."""
    return _wait(link, job, Watcher(progress), Deadline.after(timeout), accept)


def read(link: Link, job_id: str) -> Steps[dict[str, Any]]:
    return _job(link, (yield from link.send(Request("GET", _path(job_id)))))


def cancel(link: Link, job_id: str) -> Steps[dict[str, Any]]:
    return _job(link, (yield from link.send(_cancellation(job_id))))


def delete(link: Link, job_id: str) -> Steps[None]:
    response = yield from link.send(Request("DELETE", _path(job_id)))
    if response.status_code != 204:
        raise link.unexpected(response)


def first_page(status: str | None, page_size: int) -> str:
    query = {"limit": page_size, "status": status} if status else {"limit": page_size}
    return f"/v1/jobs?{urlencode(query)}"


def get(link: Link, path: str, *fields: str) -> Steps[Any]:
    return link.document((yield from link.send(Request("GET", path))), *fields)


def probe(link: Link, path: str, seconds: float) -> Steps[Any]:
    """A sign of life, asked for again only within so many seconds."""
    response = yield from link.send(Request("GET", path), NO_DEADLINE, patience=seconds)
    return link.document(response, "status")


def metrics(link: Link) -> Steps[str]:
    response = yield from link.send(Request("GET", "/metrics", headers={"Accept": "text/plain"}))
    if media_type(response) != "text/plain":
        raise link.unexpected(response)
    return response.text


def _submission(operation: str, request: Mapping[str, Any], headers: dict[str, str]) -> Request:
    content, content_type, query = encode(operation, request)
    headers = {"Content-Type": content_type, "Idempotency-Key": uuid.uuid4().hex, **headers}
    return Request("POST", f"/v1/{quote(operation)}", query, headers, content)


def _wait(link: Link, job: Handle, watcher: Watcher, deadline: Deadline, accept: str) -> Steps[Any]:
    """Any error on the way names the job, unless it comes from the caller's own function."""
    try:
        result = yield from _poll(link, job, watcher, deadline, accept)
        return _delivered(result, job.operation, watcher, accept)
    except SojournError as error:
        if not watcher.has_raised:
            error.job, error.job_id = job, job.id
        raise


def _poll(link: Link, job: Handle, watcher: Watcher, deadline: Deadline, accept: str) -> Steps[Any]:
    while True:
        if job.status in ("queued", "running"):
            watcher.tell(job.progress)
        seconds = min(watcher.poll_seconds, deadline.left)
        query, began = {"wait": f"{seconds:.3f}"}, time.monotonic()
        poll = Request("GET", _path(job.id), query, {"Accept": accept}, held_seconds=seconds)
        response = yield from link.send(poll, deadline)
        if media_type(response) == CSV:
            job.document |= {"status": "succeeded", "progress": 1.0}
            return response.text
        job.document = _job(link, response)
        if job.status == "succeeded":
            return job.document.pop("result")
        _require_hope(job, deadline)
        if (early := began + SHORTEST_POLL_SECONDS - time.monotonic()) > 0:
            yield min(early, deadline.left)


def _require_hope(job: Handle, deadline: Deadline) -> None:
    if job.status == "failed":
        raise error_of(job.document["error"])
    if job.status == "cancelled":
        raise Cancelled(f"Job {job.id} was cancelled before it ended.", {"status": 409})
    if not deadline.left:
        raise TimedOut(
            f"Job {job.id} is still {job.status} after {deadline.seconds:g} s "
            f"({job.progress:.0%} done). It goes on: wait for it again, or cancel it."
        )


def _delivered(result: Any, operation: str, watcher: Watcher, accept: str) -> Any:
    if accept == CSV and not isinstance(result, str):
        raise InvalidRequest(f"The result of {operation} is not a table, so it has no CSV.")
    watcher.tell(1.0)
    return result


def _abandon(link: Link, submission: Request, job: Handle | None) -> Steps[None]:
    deadline = Deadline.after(ABANDON_SECONDS)
    if job:
        job_id = job.id
    elif len(submission.content or b"") <= LARGEST_RESENT_BYTES:
        # The answer had not come. The same idempotency key finds the job, if one was made.
        response = yield from link.send(submission, deadline, patience=0)
        if response.status_code != 202:
            return
        job_id = _job(link, response)["id"]
    else:
        return
    yield from link.send(_cancellation(job_id), deadline, patience=0)


def _cancellation(job_id: str) -> Request:
    return Request("POST", f"{_path(job_id)}/cancel")


def _job(link: Link, response: httpx.Response) -> dict[str, Any]:
    return link.document(response, "id", "operation", "status", "progress")


def _path(job_id: str) -> str:
    if not re.fullmatch(r"[\w-]+", job_id, re.ASCII):
        raise NotFound(f"{job_id!r} is not the id of a job.")
    return f"/v1/jobs/{job_id}"
