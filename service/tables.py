"""A finished job's result as CSV."""

import asyncio
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import Request

from service.context import context_of
from service.reading import LARGEST_IN_MEMORY, accepts_csv
from solvers.operations import OPERATIONS
from workers.job import Job

CSV = "text/csv; charset=utf-8"


async def table_of(job: Job, request: Request) -> str | None:
    """None unless CSV is wanted, and the job has a result that makes a table."""
    table, result = OPERATIONS[job.operation].table, job.result
    if not (table and result and accepts_csv(request)):
        return None
    write = partial(_write, table, result)
    if len(result) > LARGEST_IN_MEMORY:
        return await context_of(request).offload.run(write)
    return await asyncio.to_thread(write)


def _write(table: Callable[[Any], str], result: bytes) -> str:
    return table(json.loads(result))
