"""Every way in which Sojourn declines to answer, each with its problem document (RFC 9457)."""

from collections.abc import Iterable, Sequence
from typing import Annotated, ClassVar, NotRequired

from pydantic import Field
from typing_extensions import TypedDict


class Fault(TypedDict):
    """What is wrong with one field."""

    pointer: Annotated[str, Field(description="JSON Pointer to the field in the request.")]
    detail: Annotated[str, Field(description="What is wrong with it, and what would do.")]


class Problem(TypedDict):
    """Why there is no answer (RFC 9457)."""

    type: Annotated[str, Field(description="A URI that names the kind of problem.")]
    title: Annotated[str, Field(description="The kind of problem, in words.")]
    status: Annotated[int, Field(description="The HTTP status.")]
    detail: Annotated[str, Field(description="The cause and the way out.")]
    code: Annotated[str, Field(description="The kind of problem, for programs.")]
    errors: NotRequired[Annotated[list[Fault], Field(description="The fields at fault.")]]


def pointer_to(path: Iterable[str | int]) -> str:
    """The JSON Pointer (RFC 6901) for a sequence of keys and indices."""
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in path)


def keys_of(pointer: str) -> list[str]:
    """The keys of a JSON Pointer, unescaped."""
    return [key.replace("~1", "/").replace("~0", "~") for key in pointer.split("/")[1:]]


class SojournError(Exception):
    """A refusal. `detail` names the cause and the way out; `pointer`, the field at fault."""

    code: ClassVar[str] = "internal_error"
    title: ClassVar[str] = "Internal error"
    status: ClassVar[int] = 500

    def __init__(
        self, detail: str, *, pointer: str | None = None, faults: Sequence[Fault] = ()
    ) -> None:
        super().__init__(detail)
        self.detail = detail
        self.faults = list(faults) if pointer is None else [Fault(pointer=pointer, detail=detail)]

    def problem(self) -> Problem:
        problem = Problem(
            type=f"urn:sojourn:problem:{self.code}",
            title=self.title,
            status=self.status,
            detail=self.detail,
            code=self.code,
        )
        if self.faults:
            problem["errors"] = self.faults
        return problem


class InvalidRequest(SojournError):
    code, title, status = "invalid_request", "Invalid request", 422


class Unstable(SojournError):
    code, title, status = "unstable", "The queue grows without end", 422


class NoMethod(SojournError):
    code, title, status = "no_method", "No method covers this model", 422


class TooLarge(SojournError):
    code, title, status = "too_large", "The work is past a limit", 422


class NotConverged(SojournError):
    """An iteration did not settle, or a result failed the checks that every result must pass."""

    code, title, status = "not_converged", "No trustworthy answer was reached", 422


class Deadlock(SojournError):
    code, title, status = "deadlock", "Full stations wait on each other for ever", 422


class Infeasible(SojournError):
    code, title, status = "infeasible", "No choice was found that meets the targets", 422


class UnreadableLog(SojournError):
    code, title, status = "unreadable_log", "The log cannot be read", 422
