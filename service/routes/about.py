"""What the service can do, and whether it is well."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from service import openapi
from service.context import context_of
from solvers import operations
from workers.errors import Unavailable

router = APIRouter(tags=["About"])


@router.get(
    "/v1/methods",
    summary="List the methods of analysis",
    responses={200: openapi.answer(openapi.Methods, "The catalogue."), **openapi.problems(401)},
)
async def list_methods(request: Request) -> Response:
    context_of(request).owner(request)
    return JSONResponse({"methods": operations.methods()})


@router.head("/healthz", include_in_schema=False)
@router.get(
    "/healthz",
    summary="Is the API alive?",
    responses={
        200: openapi.answer(openapi.Health, "It is, with or without Redis."),
        **openapi.problems(),
    },
)
async def check_alive() -> Response:
    return JSONResponse({"status": "alive"})


@router.head("/readyz", include_in_schema=False)
@router.get(
    "/readyz",
    summary="Are Redis and a warm worker reachable?",
    responses={200: openapi.answer(openapi.Health, "They are."), **openapi.problems(503)},
)
async def check_ready(request: Request) -> Response:
    context = context_of(request)
    workers = await context.jobs.call(context.jobs.store.warm_workers)
    if not context.warm.is_set():
        share = operations.compiled_share()
        state = f"compiling ({share:.0%} done), which happens once" if share < 1 else "loading"
        raise Unavailable(f"The kernels are {state}. Closed forms answer meanwhile.")
    if not workers:
        raise Unavailable("No warm worker is running. Wait for one, or start `sojourn worker`.")
    return JSONResponse({"status": "ready"})


@router.get(
    "/metrics",
    summary="Metrics for Prometheus",
    response_class=PlainTextResponse,
    response_description="Prometheus's text format.",
    responses=openapi.problems(401),
)
async def read_metrics(request: Request) -> Response:
    context = context_of(request)
    context.owner(request)
    try:
        counts = await context.jobs.call(context.jobs.store.counts)
    except Unavailable:
        counts = None
    return Response(context.metrics.exposition(counts), media_type=CONTENT_TYPE_LATEST)
