"""What the routes share for the life of the process."""

import asyncio
import contextlib
import gc
import threading
from collections.abc import AsyncIterator

from fastapi import Request

from service.access import Access
from service.jobs import Jobs
from service.metrics import Metrics
from service.offload import Offload
from service.settings import Settings
from workers.warm_up import load_kernels


class Context:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.jobs = Jobs(settings)
        self.warm = asyncio.Event()
        self.access, self.metrics, self.offload = Access(settings), Metrics(), Offload(settings)

    @contextlib.asynccontextmanager
    async def running(self, app: object) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()

        def warm_up() -> None:
            load_kernels()
            # What lives this long need not be looked at by every full collection.
            gc.freeze()
            loop.call_soon_threadsafe(self.warm.set)

        # A daemon, so that the compiler never holds up a shutdown.
        threading.Thread(target=warm_up, daemon=True).start()
        threading.Thread(target=self.jobs.store.check_durability, daemon=True).start()
        listening = asyncio.create_task(self.jobs.endings.listen())
        yield
        listening.cancel()

    def owner(self, request: Request) -> str:
        """Whose jobs a request may see. With API keys on, one without a key is refused."""
        return self.access.owner(request.headers.get("authorization", ""))


def context_of(request: Request) -> Context:
    return request.app.state.context
