"""A large body is read in a process of its own.

Parsing and validating hold the interpreter's lock for long stretches, so a thread would stall the
event loop. The process also takes all its memory with it when it ends.
"""

import asyncio
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from service.admission import Call, prepare
from solvers.model.errors import TooLarge
from workers.record import Record
from workers.settings import JobSettings

MOST_AT_ONCE = 2


class Offload:
    def __init__(self, settings: JobSettings) -> None:
        self._settings = settings
        self._turns = asyncio.Semaphore(MOST_AT_ONCE)
        self._context = multiprocessing.get_context("forkserver")
        self._context.set_forkserver_preload([__name__])

    async def admit(self, call: Call, body: Path, warm: bool) -> bytes | Record:
        async with self._turns:
            return await asyncio.to_thread(self._in_a_process, call, body, warm)

    def _in_a_process(self, call: Call, body: Path, warm: bool) -> bytes | Record:
        try:
            with ProcessPoolExecutor(1, self._context) as process:
                return process.submit(_admit, call, body, self._settings, warm).result()
        except (BrokenProcessPool, MemoryError):
            raise TooLarge(
                "Reading this request took more memory than the API has. Send a smaller one."
            ) from None


def _admit(call: Call, body: Path, settings: JobSettings, warm: bool) -> bytes | Record:
    prepared = prepare(call, body.read_bytes(), settings.limits)
    if prepared.is_instant and (warm or not prepared.work.compiled):
        return prepared.answer(settings.limits)
    return prepared.record(settings)
