"""Every way in which a call fails: a class for each `code`, all under `SojournError`."""

from collections.abc import Mapping
from typing import Any


class SojournError(Exception):
    """A call has no result. A code that this client does not know raises this class itself."""

    code: str = "error"
    """The kind of problem, for programs."""
    status: int | None
    """The HTTP status, or None if the service did not answer."""
    detail: str
    """The cause and the way out."""
    errors: list[dict[str, str]]
    """The fields at fault, each with its `pointer` and `detail`."""
    problem: dict[str, Any]
    """The whole problem document (RFC 9457)."""
    retry_after: float | None = None
    """The seconds for which the service asked to be left alone."""
    job_id: str | None = None
    """The id of the job that the call was waiting for."""
    job: Any = None
    """That job's `Job` or `AsyncJob`. It holds a connection, so a pickle keeps only `job_id`."""

    def __init__(self, detail: str, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(detail)
        self.problem = {"code": self.code, "detail": detail, **(problem or {})}
        self.code = self.problem["code"]
        self.status = self.problem.get("status")
        self.detail = detail
        self.errors = self.problem.get("errors", [])

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.args, vars(self) | {"job": None}


class InvalidJson(SojournError):
    """The body is not JSON."""

    code = "invalid_json"


class Unauthorized(SojournError):
    """API keys are on, and no known one was sent."""

    code = "unauthorized"


class Forbidden(SojournError):
    """The service does not answer to this `Host` or `Origin`."""

    code = "forbidden"


class NotFound(SojournError):
    """No such route, or a job that is unknown, expired or another key's."""

    code = "not_found"


class MethodNotAllowed(SojournError):
    """The route takes another verb."""

    code = "method_not_allowed"


class Cancelled(SojournError):
    """The job was cancelled before it ended."""

    code = "cancelled"


class TooLarge(SojournError):
    """The body or the work is past a limit, which `detail` names."""

    code = "too_large"


class InvalidRequest(SojournError):
    """A field is unknown, missing or out of range. `errors` points at it."""

    code = "invalid_request"


class Unstable(SojournError):
    """A queue grows without end."""

    code = "unstable"


class NoMethod(SojournError):
    """No method of analysis covers the model."""

    code = "no_method"


class Infeasible(SojournError):
    """No plan within the bounds meets the targets."""

    code = "infeasible"


class UnreadableLog(SojournError):
    """A log file is broken or ambiguous."""

    code = "unreadable_log"


class Deadlock(SojournError):
    """Full stations wait on each other for ever."""

    code = "deadlock"


class NotConverged(SojournError):
    """An iteration did not settle, or the result failed a check and is withheld."""

    code = "not_converged"


class QueueFull(SojournError):
    """The service has too many unfinished jobs."""

    code = "queue_full"


class RateLimited(SojournError):
    """This key has sent too many computations."""

    code = "rate_limited"


class InternalError(SojournError):
    """A fault in Sojourn."""

    code = "internal_error"


class Unavailable(SojournError):
    """Redis is down, or the service is not ready."""

    code = "unavailable"


# The rest are the client's own: the service never sends these codes.


class Unreachable(SojournError):
    """No answer came from the service."""

    code = "unreachable"


class UnexpectedResponse(SojournError):
    """What answered is not Sojourn: a proxy's error page, say, or another service."""

    code = "unexpected_response"


class TimedOut(SojournError):
    """The call's `timeout` has passed. Its job goes on, and `job` is the handle."""

    code = "timed_out"
