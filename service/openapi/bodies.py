"""The answers that come from the service itself, and not from an operation."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from solvers.model.errors import Problem
from solvers.model.result import MethodEntry, documented
from workers.job import Status


@documented
class Job(TypedDict):
    """Work that runs in the background."""

    id: str
    """What /v1/jobs/{id} takes."""
    operation: str
    """The route that made it, such as `simulate` or `logs/fit`. It says what `result` is."""
    status: Status
    """`succeeded`, `failed` and `cancelled` are final."""
    progress: float
    """The share done, from 0 to 1."""
    created_at: str
    """When it was accepted (RFC 3339, UTC)."""
    started_at: str | None
    """When a worker first took it up."""
    finished_at: str | None
    """When it ended."""
    expires_at: str | None
    """When it will be deleted. Only a job that has ended expires."""
    result: NotRequired[Any]
    """If it succeeded: what a direct answer would have been."""
    error: NotRequired[Problem]
    """If it failed: why."""


@documented
class JobPage(TypedDict):
    """Some jobs, newest first."""

    jobs: list[Job]
    """Without their results."""
    next: str | None
    """The path of the next page, or null on the last."""


@documented
class Methods(TypedDict):
    """The catalogue."""

    methods: list[MethodEntry]
    """In the order in which `auto` tries them."""


@documented
class Health(TypedDict):
    """A sign of life."""

    status: str
    """`alive` or `ready`."""
