"""A route for each operation. It answers at once if it can, and makes a job if not."""

import asyncio
import contextlib
import json
import logging
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import IO

from fastapi import APIRouter, Request, Response

from service import openapi
from service.admission import Call, prepare
from service.context import Context, context_of
from service.problems import MEDIA_TYPE
from service.reading import (
    Query,
    accepts_csv,
    read_body,
    read_headers,
    read_preferences,
    read_query,
)
from service.tables import CSV, table_of
from solvers import operations
from solvers.work import Work
from workers import logs
from workers.errors import Cancelled, Unavailable
from workers.job import Job
from workers.record import Record

# Up to these, for a single queue, a hop to a thread costs more than it frees the event loop for.
LOOP_BYTES = 8192
LOOP_SECONDS = 5e-4
# Cached kernels load within this. If they must be compiled, the request becomes a job.
WARMING_SECONDS = 2.0

log = logging.getLogger(__name__)
router = APIRouter(prefix="/v1", tags=["Computations"])


async def _compute(name: str, request: Request) -> Response:
    context, operation = context_of(request), operations.OPERATIONS[name]
    headers = read_headers(request)
    owner = context.access.owner(headers.get(b"authorization", ""))
    preferences = read_preferences(headers)
    context.access.charge(owner)
    has_query = bool(request.scope["query_string"])
    if has_query and not operation.takes_file:
        read_query(request, Query)
    call = Call(
        name,
        dict(request.query_params) if has_query else {},
        owner,
        headers.get(b"idempotency-key"),
        logs.request_id.get() or "",
        preferences.respond_async,
        bool(operation.table) and accepts_csv(request),
    )
    declared = headers.get(b"content-length", "")
    body = await read_body(request, declared, context.settings.max_body_bytes)
    admitted = await _admit(call, body, context)
    if isinstance(admitted, bytes):
        return Response(admitted, media_type=CSV if call.wants_table else "application/json")

    job = await context.jobs.submit(admitted)
    log.info("Job accepted", extra={"fields": {"job_id": job.id, "operation": name}})
    if not preferences.wait:
        return _accepted(job)
    # The job is stored, so its caller must learn its id even if Redis fails now.
    with contextlib.suppress(Unavailable):
        job = await context.jobs.wait(job.id, owner, preferences.wait, request)
    return await _ended(job, request) if job.ended else _accepted(job)


async def _admit(call: Call, body: bytes | IO[bytes], context: Context) -> bytes | Record:
    if not isinstance(body, bytes):
        with body:
            return await context.offload.admit(call, Path(body.name), context.warm.is_set())
    if call.operation == "solve" and len(body) <= LOOP_BYTES and b'"queue"' in body:
        prepared = prepare(call, body, context.limits)
    else:
        prepared = await asyncio.to_thread(prepare, call, body, context.limits)
    if not (prepared.is_instant and await _can_run(prepared.work, context)):
        return await asyncio.to_thread(prepared.record, context.settings)
    if prepared.work.cost <= LOOP_SECONDS:
        return prepared.answer(context.limits)
    return await asyncio.to_thread(prepared.answer, context.limits)


async def _can_run(work: Work, context: Context) -> bool:
    if work.compiled and not context.warm.is_set():
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(context.warm.wait(), WARMING_SECONDS)
        return context.warm.is_set()
    return True


def _accepted(job: Job) -> Response:
    headers = {"Location": f"/v1/jobs/{job.id}", "Retry-After": "1"}
    return Response(job.to_json(), 202, headers, "application/json")


async def _ended(job: Job, request: Request) -> Response:
    headers = {"Content-Location": f"/v1/jobs/{job.id}"}
    if table := await table_of(job, request):
        return Response(table, 200, headers, CSV)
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
        name=_name.replace("/", "_"),
        **openapi.described(_operation),
    )
