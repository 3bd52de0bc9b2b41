"""A route for each operation. It answers at once if it can, and makes a job if not."""

import asyncio
import contextlib
import json
from collections.abc import Awaitable, Callable
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic_core import to_json

from service import openapi
from service.context import Context, context_of
from service.problems import MEDIA_TYPE
from service.reading import Query, parse_json, read_body, read_preferences, read_query
from solvers import operations
from solvers.work import Work, run_whole
from workers.errors import Cancelled, Unavailable
from workers.job import Job
from workers.store import Submission

# Up to these, a hop to a thread would cost more than it frees the event loop for.
LOOP_BYTES = 8192
LOOP_SECONDS = 5e-4
# Cached kernels load within this. If they must be compiled, the request becomes a job.
WARMING_SECONDS = 2.0

router = APIRouter(prefix="/v1", tags=["Computations"])


async def _compute(name: str, request: Request) -> Response:
    context = context_of(request)
    owner = context.owner(request)
    preferences = read_preferences(request)
    if request.scope["query_string"]:
        read_query(request, Query)
    body = await read_body(request, context.settings.max_body_bytes)
    if len(body) <= LOOP_BYTES:
        document, work = _prepare(name, body, context)
    else:
        document, work = await asyncio.to_thread(_prepare, name, body, context)

    if work.instant and not preferences.respond_async and await _can_run(work, context):
        quick = work.cost <= LOOP_SECONDS
        result = _answer(work) if quick else await asyncio.to_thread(_answer, work)
        return Response(result, media_type="application/json")

    key = request.headers.get("idempotency-key")
    job = await context.jobs.submit(Submission(name, body, document, work, owner, key))
    if not preferences.wait:
        return _accepted(job)
    # The job is stored, so its caller must learn its id even if Redis fails now.
    with contextlib.suppress(Unavailable):
        job = await context.jobs.wait(job.id, owner, preferences.wait)
    return _ended(job) if job.ended else _accepted(job)


def _prepare(name: str, body: bytes, context: Context) -> tuple[Any, Work]:
    document = parse_json(body)
    return document, operations.prepare(name, document, context.limits)


def _answer(work: Work) -> bytes:
    return to_json(run_whole(work))


async def _can_run(work: Work, context: Context) -> bool:
    if work.compiled and not context.warm.is_set():
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(context.warm.wait(), WARMING_SECONDS)
        return context.warm.is_set()
    return True


def _accepted(job: Job) -> Response:
    headers = {"Location": f"/v1/jobs/{job.id}", "Retry-After": "1"}
    return Response(job.to_json(), 202, headers, "application/json")


def _ended(job: Job) -> Response:
    headers = {"Content-Location": f"/v1/jobs/{job.id}"}
    if job.result:
        return Response(job.result, 200, headers, "application/json")
    if job.error:
        return Response(job.error, json.loads(job.error)["status"], headers, MEDIA_TYPE)
    raise Cancelled(f"Job {job.id} was cancelled before it ended. Submit it again to run it.")


def _endpoint(name: str) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        return await _compute(name, request)

    return endpoint


for _name, _operation in operations.OPERATIONS.items():
    router.add_api_route(
        f"/{_name}",
        _endpoint(_name),
        methods=["POST"],
        name=_name,
        summary=_operation.summary,
        responses={
            200: openapi.answer(_operation.result, "The answer."),
            202: openapi.answer(openapi.Job, "A job. Poll the path in `Location`."),
            **openapi.problems(400, 401, 409, 413, 422, 429, 503),
        },
        openapi_extra={
            "requestBody": openapi.request_body(_operation.request, _operation.examples),
            "parameters": [
                openapi.parameter(
                    "Prefer",
                    "header",
                    "`wait=N` holds the call for up to N seconds. `respond-async` makes a job.",
                    example="wait=30",
                ),
                openapi.parameter(
                    "Idempotency-Key", "header", "The same key and body give the same job."
                ),
            ],
        },
    )
