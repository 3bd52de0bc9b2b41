"""The OpenAPI document. Routes read and write their own JSON, so they name their schemas here."""

from typing import Any, NotRequired

from fastapi import FastAPI
from pydantic import BaseModel, TypeAdapter
from typing_extensions import TypedDict

from service.problems import MEDIA_TYPE
from solvers.model.errors import Problem
from solvers.model.result import MethodEntry, Result, documented
from solvers.operations import FILE, OPERATIONS
from solvers.work import Operation
from workers.job import Status

DESCRIPTION = """\
Queueing computations. Describe a model once: **solve** analyses it and **simulate** runs it, and \
both answer in the same shape. Quick work answers `200` at once. Long work answers `202` with a \
job to poll, unless `Prefer: wait=N` holds the call until it ends."""

_REFERENCE = "#/components/schemas/{model}"


@documented
class Job(TypedDict):
    """Work that runs in the background."""

    id: str
    """What /v1/jobs/{id} takes."""
    operation: str
    """The route that made it, such as `simulate`."""
    status: Status
    """The last three are final."""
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
    result: NotRequired[Result]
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


def answer(schema: Any, description: str, *, csv: bool = False) -> dict[str, Any]:
    media_type = MEDIA_TYPE if schema is Problem else "application/json"
    content = {media_type: {"schema": _reference(schema)}}
    if csv:
        content["text/csv"] = {"schema": {"type": "string"}}
    return {"description": description, "content": content}


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    meanings = {
        400: "The body is not JSON.",
        401: "API keys are on, and none was sent.",
        404: "There is no such job.",
        409: "The job was cancelled while the call waited for it.",
        413: "The body is too large.",
        422: "The request is refused; `code` says why.",
        429: "Too many jobs are unfinished, or too many requests were sent.",
        503: "Redis or the workers are not available.",
    }
    return {status: answer(Problem, meanings[status]) for status in statuses}


def described(operation: Operation) -> dict[str, Any]:
    """What FastAPI needs to describe an operation's route."""
    examples = {
        title: {"summary": title, "value": value} for title, value in operation.examples.items()
    }
    prefer = "`wait=N` holds the call for up to N seconds. `respond-async` makes a job."
    parameters = [
        parameter("Prefer", "header", prefer, example="wait=30"),
        parameter("Idempotency-Key", "header", "The same key and body give the same job."),
    ]
    if operation.takes_file:
        parameters += [found for found in query(operation.request) if found["name"] != FILE]
        content: dict[str, Any] = {
            "text/csv": {"schema": {"type": "string"}, "examples": examples},
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        }
    else:
        content = {
            "application/json": {"schema": _reference(operation.request), "examples": examples}
        }
    return {
        "summary": operation.summary,
        "responses": {
            200: answer(operation.result, "The answer.", csv=bool(operation.table)),
            202: answer(Job, "A job. Poll the path in `Location`."),
            **problems(400, 401, 409, 413, 422, 429, 503),
        },
        "openapi_extra": {
            "requestBody": {"required": True, "content": content},
            "parameters": parameters,
        },
    }


def parameter(name: str, place: str, description: str, example: Any = None) -> dict[str, Any]:
    found = {"name": name, "in": place, "description": description, "schema": {"type": "string"}}
    return found | {"required": place == "path"} | ({"example": example} if example else {})


def query(schema: type[BaseModel]) -> list[dict[str, Any]]:
    return [
        {"name": name, "in": "query", "description": field.pop("description"), "schema": field}
        for name, field in schema.model_json_schema()["properties"].items()
    ]


def complete(app: FastAPI) -> None:
    """Have the document, when it is first asked for, take in the schemas that routes refer to."""
    generate = app.openapi

    def with_schemas() -> dict[str, Any]:
        document = generate()
        if "components" not in document:
            bearer = {"type": "http", "scheme": "bearer"}
            document["components"] = {"schemas": _schemas(), "securitySchemes": {"key": bearer}}
            document["security"] = [{}, {"key": []}]
        return document

    app.openapi = with_schemas  # type: ignore[method-assign]


def _reference(schema: Any) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=schema.__name__)}


def _schemas() -> dict[str, Any]:
    types: list[Any] = [Job, JobPage, Methods, Health, Problem]
    types += [entry.request for entry in OPERATIONS.values() if not entry.takes_file]
    types += [entry.result for entry in OPERATIONS.values()]
    _, found = TypeAdapter.json_schemas(
        [(schema, "validation", TypeAdapter(schema)) for schema in types], ref_template=_REFERENCE
    )
    return found["$defs"]
