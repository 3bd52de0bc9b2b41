"""A large body, or a large result, is read in a process of its own.

Parsing and validating hold the interpreter's lock for long stretches, so a thread would stall the
event loop. The process also takes all its memory with it when it ends.
"""

import asyncio
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path
from typing import TypeVar

from service.admission import Call, prepare
from solvers.model.errors import TooLarge
from workers.record import Record
from workers.settings import JobSettings

MOST_AT_ONCE = 2

Answer = TypeVar("Answer")


class Offload:
    def __init__(self, settings: JobSettings) -> None:
        self._settings = settings
        self._turns = asyncio.Semaphore(MOST_AT_ONCE)
        self._context = multiprocessing.get_context("forkserver")
        self._context.set_forkserver_preload([__name__])

    async def admit(self, call: Call, body: Path, warm: bool) -> bytes | Record:
        return await self.run(partial(_admit, call, body, self._settings, warm))

    async def run(self, work: Callable[[], Answer]) -> Answer:
        async with self._turns:
            return await asyncio.to_thread(self._in_a_process, work)

    def _in_a_process(self, work: Callable[[], Answer]) -> Answer:
        try:
            with ProcessPoolExecutor(1, self._context) as process:
                return process.submit(work).result()
        except (BrokenProcessPool, MemoryError):
            raise TooLarge(
                "This took more memory than the API has. Make the request smaller."
            ) from None


def _admit(call: Call, body: Path, settings: JobSettings, warm: bool) -> bytes | Record:
    prepared = prepare(call, body.read_bytes(), settings.limits)
    if prepared.is_instant and (warm or not prepared.work.compiled):
        return prepared.answer(settings.limits)
    return prepared.record(settings)
