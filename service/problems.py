"""Every error leaves as a problem document."""

import json
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.routing import Match

from solvers.model.errors import SojournError
from solvers.model.validation import echo
from workers.errors import NotFound

MEDIA_TYPE = "application/problem+json"

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "2"},
}


class InvalidJson(SojournError):
    code, title, status = "invalid_json", "The body is not JSON", 400


class Unauthorized(SojournError):
    code, title, status = "unauthorized", "An API key is needed", 401


class Forbidden(SojournError):
    code, title, status = "forbidden", "Not from that origin", 403


class RateLimited(SojournError):
    code, title, status = "rate_limited", "Too many requests", 429
    retry_after = 1


class MethodNotAllowed(SojournError):
    code, title, status = "method_not_allowed", "Method not allowed", 405


class BodyTooLarge(SojournError):
    code, title, status = "too_large", "The body is too large", 413


def problem_response(error: SojournError) -> Response:
    body = json.dumps(error.problem())
    response = Response(body, error.status, _HEADERS.get(error.status), MEDIA_TYPE)
    if isinstance(error, RateLimited):
        response.headers["Retry-After"] = str(error.retry_after)
    return response


def handle_errors(app: FastAPI) -> None:
    app.add_exception_handler(SojournError, _refused)
    app.add_exception_handler(HTTPException, _unrouted)
    app.add_exception_handler(Exception, _crashed)


async def _refused(request: Request, error: Any) -> Response:
    return problem_response(error)


async def _unrouted(request: Request, error: Any) -> Response:
    path = echo(request.scope["path"])
    if error.status_code != 405:
        return problem_response(NotFound(f"There is nothing at {path}. /docs lists the routes."))
    # Starlette names the verbs of only the first route with this path.
    allowed = ", ".join(verb for verb in ("GET", "HEAD", "POST", "DELETE") if _takes(request, verb))
    response = problem_response(MethodNotAllowed(f"{path} takes {allowed}, not {request.method}."))
    response.headers["Allow"] = allowed
    return response


def _takes(request: Request, verb: str) -> bool:
    scope = {**request.scope, "method": verb}
    return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes)


async def _crashed(request: Request, error: Exception) -> Response:
    return problem_response(SojournError("This is a fault in Sojourn. Its log has the details."))
