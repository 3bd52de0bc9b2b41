"""A finished job's result as CSV."""

import asyncio
import json

from fastapi import Request

from service.reading import accepts_csv
from solvers.operations import OPERATIONS
from workers.job import Job

CSV = "text/csv; charset=utf-8"


async def table_of(job: Job, request: Request) -> str | None:
    """None unless CSV is wanted, and the job has a result that makes a table."""
    write, result = OPERATIONS[job.operation].table, job.result
    if not (write and result and accepts_csv(request)):
        return None
    return await asyncio.to_thread(lambda: write(json.loads(result)))
