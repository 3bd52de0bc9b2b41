"""The way to one service: its address, its key, and requests that are tried again.

Nothing here or in `_calls` does any I/O. A call is a generator of steps, each a request to send or
seconds to sleep. `Client` and `AsyncClient` perform them, and hand back the response or exception.
"""

import logging
import math
import os
import random
import re
import ssl
import time
from collections.abc import Generator, Mapping
from typing import Any, NamedTuple, Self, TypeVar

import httpx

from sojourn_client import _responses
from sojourn_client.errors import (
    NotFound,
    SojournError,
    TimedOut,
    Unauthorized,
    UnexpectedResponse,
    Unreachable,
)

DEFAULT_URL = "http://127.0.0.1:8000"
RETRY_SECONDS = 60.0
# Until the service has answered once, silence more likely means a wrong URL than a restart.
FIRST_CONTACT_SECONDS = 2.0
CONNECT_SECONDS = 4.0
ANSWER_SECONDS = 30.0
# The service reads and checks a body before it answers, at no less than this pace.
BYTES_PER_SECOND = 500_000
# A request that is sent as a call's time runs out still gets this long.
GRACE_SECONDS = 1.0
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.1, 4.0
PASSING_STATUSES = (408, 429, 502, 503, 504)
# A proxy from the environment could not reach these.
LOOPBACK = ("all://127.0.0.1", "all://localhost", "all://[::1]")
_LABEL = re.compile(rb"[\w:-]{1,63}")

log = logging.getLogger("sojourn_client")

Value = TypeVar("Value")
Steps = Generator[dict[str, Any] | float, Any, Value]
"""Yields the arguments of httpx's `request`, or seconds to sleep."""


class Deadline(NamedTuple):
    seconds: float
    at: float

    @classmethod
    def after(cls, seconds: float | None) -> Self:
        seconds = math.inf if seconds is None else seconds
        if math.isnan(seconds):
            raise ValueError("A timeout is a number of seconds or None, not NaN.")
        return cls(seconds, time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return max(self.at - time.monotonic(), 0.0)


NO_DEADLINE = Deadline(math.inf, math.inf)


class Request(NamedTuple):
    """One that is safe to send twice."""

    method: str
    path: str
    query: Mapping[str, Any] = {}
    headers: Mapping[str, str] = {}
    content: bytes | None = None
    held_seconds: float = 0.0
    """For how long it asks the service to hold back its answer."""


class Link:
    def __init__(self, url: str | None, api_key: str | None, retry_seconds: float) -> None:
        self._base = _address(url or os.environ.get("SOJOURN_URL") or DEFAULT_URL)
        self.url = str(httpx.URL(self._base).copy_with(userinfo=b"")).rstrip("/")
        self._key = (os.environ.get("SOJOURN_API_KEY", "") if api_key is None else api_key).strip()
        if not (self._key.isascii() and self._key.isprintable()):
            raise Unauthorized("The API key has a character that a header cannot carry.")
        if not retry_seconds >= 0:
            raise ValueError(f"retry_seconds must be 0 or more, not {retry_seconds}.")
        self._retry_seconds = retry_seconds
        self._has_answered = False

    def http_options(self) -> dict[str, Any]:
        """For making an httpx client."""
        return {
            "mounts": dict.fromkeys(LOOPBACK),
            # Each waiting call holds a connection, so under a limit they would keep out the rest.
            "limits": httpx.Limits(max_connections=None, max_keepalive_connections=20),
            # Certificates are slow to load. Plain HTTP gets a context that trusts none.
            "verify": self.url.startswith("https:") or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        }

    def send(
        self, request: Request, deadline: Deadline = NO_DEADLINE, patience: float | None = None
    ) -> Steps[httpx.Response]:
        """A successful response. Passing faults are retried for `patience` seconds."""
        attempt, first_failure = 0, math.inf
        while True:
            try:
                return (yield from self._send_once(request, deadline))
            except SojournError as error:
                if attempt and request.method == "DELETE" and isinstance(error, NotFound):
                    # An earlier attempt did it, and its answer was lost.
                    return httpx.Response(204)
                if not (isinstance(error, Unreachable) or error.status in PASSING_STATUSES):
                    raise
                now = time.monotonic()
                first_failure = min(first_failure, now)
                allowed = self._patience(error) if patience is None else patience
                pause = max(error.retry_after or 0.0, _backoff(attempt))
                if pause > min(allowed - (now - first_failure), deadline.left):
                    raise
                log.info("Trying again in %.1f s: %s", pause, error, extra={"pause": pause})
            yield pause
            attempt += 1

    def document(self, response: httpx.Response, *fields: str) -> Any:
        """The JSON object of a response, which must have these fields."""
        document = _responses.json_object(response)
        if document is None or not all(field in document for field in fields):
            raise self.unexpected(response)
        return document

    def unexpected(self, response: httpx.Response) -> UnexpectedResponse:
        text = response.headers["location"] if response.has_redirect_location else response.text
        gist = _responses.gist(text.replace(self._key, "***") if self._key else text)
        return UnexpectedResponse(
            f"{self.url} answered {response.status_code} {response.reason_phrase}, and not as "
            f"Sojourn does{f' ({gist})' if gist else ''}. Check the URL, and any proxy on the way.",
            {"status": response.status_code},
        )

    def _send_once(self, request: Request, deadline: Deadline) -> Steps[httpx.Response]:
        try:
            response: httpx.Response = yield self._arguments(request, deadline)
        except httpx.RequestError as error:
            if isinstance(error, httpx.TimeoutException) and not deadline.left:
                raise TimedOut(f"{self.url} did not answer in {deadline.seconds:g} s.") from error
            cause = str(error).rstrip(".") or type(error).__name__
            raise Unreachable(
                f"No answer from {self.url} ({cause}). Check the URL, and that Sojourn runs there."
            ) from error
        if response.is_success:
            self._has_answered = True
            return response
        problem = _responses.json_object(response)
        if problem and _responses.is_problem(problem):
            self._has_answered = True
            refusal = _responses.error_of({"status": response.status_code} | problem)
        else:
            refusal = self.unexpected(response)
        refusal.retry_after = _responses.retry_after(response)
        raise refusal

    def _arguments(self, request: Request, deadline: Deadline) -> dict[str, Any]:
        reading = len(request.content or b"") / BYTES_PER_SECOND
        seconds = min(
            ANSWER_SECONDS + request.held_seconds + reading, deadline.left + GRACE_SECONDS
        )
        key = {"Authorization": f"Bearer {self._key}"} if self._key else {}
        return {
            "method": request.method,
            "url": self._base + request.path,
            "params": request.query or None,
            "headers": {"Accept": "application/json", **key, **request.headers},
            "content": request.content,
            "timeout": httpx.Timeout(seconds, connect=min(CONNECT_SECONDS, seconds)),
            # A redirected POST may come back as a GET, and the answer to another question.
            "follow_redirects": False,
        }

    def _patience(self, error: SojournError) -> float:
        if self._has_answered or error.retry_after is not None:
            return self._retry_seconds
        return min(self._retry_seconds, FIRST_CONTACT_SECONDS)


def _address(url: str) -> str:
    try:
        parsed = httpx.URL(url.strip())
    except httpx.InvalidURL:
        parsed = httpx.URL()
    is_plain = not (parsed.query or parsed.fragment) and 0 <= (parsed.port or 0) < 2**16
    has_host = all(map(_LABEL.fullmatch, parsed.raw_host.removesuffix(b".").split(b".")))
    if not (parsed.scheme in ("http", "https") and has_host and is_plain):
        # It is not quoted, since it may hold a password or be a key in the wrong place.
        raise Unreachable(
            f"The service's URL must look like {DEFAULT_URL} or https://example.com/sojourn."
        )
    return str(parsed).rstrip("/?#")


def _backoff(attempt: int) -> float:
    longest = min(FIRST_PAUSE_SECONDS * 2 ** min(attempt, 20), LONGEST_PAUSE_SECONDS)
    # Not the module's own generator, whose sequence the caller may have seeded.
    return random.SystemRandom().uniform(longest / 2, longest)
