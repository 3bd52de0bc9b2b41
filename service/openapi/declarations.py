"""What a route says of its parameters, its body and its answers."""

from typing import Any

from pydantic import BaseModel

from service.openapi.bodies import Job
from service.openapi.tree import Node, reference, without_null
from service.problems import MEDIA_TYPE
from solvers.model.errors import Problem
from solvers.operations import FILE
from solvers.work import Operation

_MEANINGS = {
    400: "`invalid_json`: the body is not JSON, or it broke off.",
    401: "`unauthorized`: API keys are on, and no known one was sent.",
    403: "`forbidden`: the request's `Origin` or `Host` is not allowed.",
    404: "`not_found`: the job is unknown, deleted, expired or another key's.",
    409: "`cancelled`: the job was cancelled while the call waited for it.",
    413: "`too_large`: the body is past its limit.",
    422: "The request is refused, and `code` says why: `invalid_request`, `unstable`, `no_method`, "
    "`too_large`, `infeasible`, `deadlock`, `not_converged` or `unreadable_log`.",
    429: "`queue_full` or `rate_limited`: too many unfinished jobs, or too many requests.",
    500: "`internal_error`: a fault in Sojourn.",
    503: "`unavailable`: Redis or the workers are not available.",
}
_ON_EVERY_ROUTE = (403, 500)


def _header(description: str, kind: str = "string", *, required: bool = True) -> Node:
    return {"description": description, "required": required, "schema": {"type": kind}}


_RETRY = {"Retry-After": _header("Seconds to wait before trying again.", "integer")}
_HEADERS = {
    401: {"WWW-Authenticate": _header("Always `Bearer`.")},
    429: _RETRY,
    503: _RETRY,
}
_OF_A_JOB = {
    "Location": _header("The job's path, /v1/jobs/{id}."),
    "Retry-After": _header("Seconds to wait before polling.", "integer"),
}
_OF_A_RESULT = {"Content-Location": _header("The job's path, if one was made.", required=False)}


def answer(schema: Any, description: str, *, csv: bool = False) -> Node:
    media_type = MEDIA_TYPE if schema is Problem else "application/json"
    content: Node = {media_type: {"schema": reference(schema.__name__)}}
    if csv:
        content["text/csv"] = {"schema": {"type": "string"}}
    return {"description": description, "content": content}


def problems(*statuses: int) -> dict[int | str, Node]:
    """The error answers of a route: these, and those that any route may give."""
    return {
        status: answer(Problem, _MEANINGS[status])
        | ({"headers": _HEADERS[status]} if status in _HEADERS else {})
        for status in sorted({*statuses, *_ON_EVERY_ROUTE})
    }


def described(operation: Operation) -> dict[str, Any]:
    """What FastAPI needs to describe an operation's route."""
    prefer = "`wait=N` holds the call for up to N seconds. `respond-async` makes a job."
    parameters = [
        parameter("Prefer", "header", prefer, example="wait=30"),
        parameter("Idempotency-Key", "header", "The same key and body give the same job."),
    ]
    if operation.takes_file:
        parameters += [found for found in query(operation.request) if found["name"] != FILE]
    result = answer(operation.result, "The answer.", csv=bool(operation.table))
    return {
        "summary": operation.summary,
        "responses": {
            200: result | {"headers": _OF_A_RESULT},
            202: answer(Job, "A job. Poll the path in `Location`.") | {"headers": _OF_A_JOB},
            **problems(400, 401, 404, 409, 413, 422, 429, 503),
        },
        "openapi_extra": {"requestBody": _body(operation), "parameters": parameters},
    }


def _body(operation: Operation) -> Node:
    if operation.takes_file:
        # The content type is never read, and generators know what to do with this one alone.
        media_type, schema = "application/octet-stream", {"type": "string", "format": "binary"}
        description = f"{operation.request.model_fields[FILE].description} Any content type does."
    else:
        media_type, schema = "application/json", reference(operation.request.__name__)
        description = str(operation.request.__doc__)
    examples = {
        title: {"summary": title, "value": value} for title, value in operation.examples.items()
    }
    content = {media_type: {"schema": schema, "examples": examples}}
    return {"description": description, "required": True, "content": content}


def parameter(name: str, place: str, description: str, example: Any = None) -> Node:
    found = {"name": name, "in": place, "description": description, "schema": {"type": "string"}}
    return found | {"required": place == "path"} | ({"example": example} if example else {})


def query(schema: type[BaseModel]) -> list[Node]:
    """A parameter for each field. A URL has no way to write null."""
    return [
        parameter(name, "query", field.pop("description")) | {"schema": without_null(field)}
        for name, field in schema.model_json_schema()["properties"].items()
    ]
