"""Following, listing, cancelling and deleting jobs."""

import json
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from pydantic import Field

from service import openapi
from service.context import context_of
from service.reading import Query, read_headers, read_preferences, read_query
from service.tables import CSV, table_of
from workers.job import Status

router = APIRouter(prefix="/v1/jobs", tags=["Jobs"])

_ID = openapi.parameter("id", "path", "The `id` from a 202 answer or from the listing.")


class Listing(Query):
    limit: int = Field(default=50, ge=1, le=500)
    """The most jobs on a page."""
    cursor: int | None = Field(default=None, ge=1, le=2**53)
    """Where the page starts. Take it from the last page's `next`."""
    status: Status | None = None
    """Only jobs with this status."""


class Poll(Query):
    wait: float = Field(default=0, ge=0)
    """Hold the call for up to so many seconds, and return as soon as the job ends."""


@router.get(
    "",
    summary="List jobs, newest first",
    responses={200: openapi.answer(openapi.JobPage, "A page."), **openapi.problems(401, 422, 503)},
    openapi_extra={"parameters": openapi.query(Listing)},
)
async def list_jobs(request: Request) -> Response:
    context = context_of(request)
    owner, jobs = context.owner(request), context.jobs
    listing = read_query(request, Listing)
    page = await jobs.call(jobs.store.page, owner, listing.cursor, listing.limit, listing.status)
    following = listing.model_dump(exclude_unset=True) | {"cursor": page.cursor}
    link = json.dumps(f"/v1/jobs?{urlencode(following)}" if page.cursor else None)
    listed = b",".join(job.to_json() for job in page.jobs)
    return _json(b'{"jobs":[%s],"next":%s}' % (listed, link.encode()))


@router.get(
    "/{id}",
    summary="Read a job, or wait for it to end",
    responses={
        200: openapi.answer(openapi.Job, "The job; or as CSV, its table of results.", csv=True),
        **openapi.problems(401, 404, 422, 503),
    },
    openapi_extra={"parameters": [_ID, *openapi.query(Poll)]},
)
async def get_job(request: Request) -> Response:
    context = context_of(request)
    owner = context.owner(request)
    wait = read_query(request, Poll).wait or read_preferences(read_headers(request)).wait
    job = await context.jobs.wait(request.path_params["id"], owner, wait, request)
    if table := await table_of(job, request):
        return Response(table, media_type=CSV)
    return _json(job.to_json())


@router.post(
    "/{id}/cancel",
    summary="Cancel a job",
    responses={
        200: openapi.answer(openapi.Job, "The job. One that had already ended is unchanged."),
        **openapi.problems(401, 404, 503),
    },
    openapi_extra={"parameters": [_ID]},
)
async def cancel_job(request: Request) -> Response:
    context = context_of(request)
    owner, jobs = context.owner(request), context.jobs
    job = await jobs.call(jobs.store.cancel, request.path_params["id"], owner)
    return _json(job.to_json())


@router.delete(
    "/{id}",
    summary="Delete a job, cancelling it if need be",
    status_code=204,
    response_description="It is gone.",
    responses=openapi.problems(401, 404, 503),
    openapi_extra={"parameters": [_ID]},
)
async def delete_job(request: Request) -> Response:
    context = context_of(request)
    owner, jobs = context.owner(request), context.jobs
    await jobs.call(jobs.store.delete, request.path_params["id"], owner)
    return Response(status_code=204)


def _json(body: bytes) -> Response:
    return Response(body, media_type="application/json")
