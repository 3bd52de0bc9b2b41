"""The job store as the event loop uses it: in threads, with a deadline, and with long polls."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from fastapi import Request

from service.endings import Endings
from workers.errors import Unavailable
from workers.job import Job
from workers.record import Record
from workers.settings import JobSettings
from workers.store import JobStore

DEADLINE_SECONDS = 1.7
LONGEST_WAIT_SECONDS = 3600
# A long poll looks for itself this often, in case its job's ending went unheard.
RECHECK_SECONDS = 5.0

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class Jobs:
    def __init__(self, settings: JobSettings) -> None:
        self.store = JobStore(settings)
        self.endings = Endings(settings.redis_url)
        # Threads of their own, so that a frozen Redis cannot take those that compute answers.
        self._threads = ThreadPoolExecutor(8, thread_name_prefix="redis")

    async def call(
        self, method: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """Run a method of the store."""
        try:
            async with asyncio.timeout(DEADLINE_SECONDS):
                return await asyncio.wrap_future(self._threads.submit(method, *args, **kwargs))
        except TimeoutError:
            raise Unavailable("Redis did not answer in time. Try again shortly.") from None

    async def submit(self, record: Record) -> Job:
        job, steps = await self.call(self.store.submit, record)
        self._threads.submit(self.store.publisher.publish, steps)
        return job

    async def wait(self, job_id: str, owner: str, seconds: float, caller: Request) -> Job:
        """A job once it has ended, or as it is when the time is up or its caller has gone."""
        deadline = time.monotonic() + min(seconds, LONGEST_WAIT_SECONDS)
        with self.endings.watching(job_id) as ending:
            while True:
                ending.clear()
                job = await self.call(self.store.read, job_id, owner)
                left = deadline - time.monotonic()
                if job.ended or left <= 0 or self.endings.closed or await caller.is_disconnected():
                    return job
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(ending.wait(), min(left, RECHECK_SECONDS))
