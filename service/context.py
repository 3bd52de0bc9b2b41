"""What the routes share for the life of the process."""

import asyncio
import contextlib
import hashlib
import hmac
import threading
from collections.abc import AsyncIterator

from fastapi import Request

from service.jobs import Jobs
from service.problems import Unauthorized
from service.settings import Settings
from solvers import operations

# Who owns the jobs when there are no API keys.
EVERYONE = "everyone"


class Context:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.jobs = Jobs(settings)
        self.warm = asyncio.Event()
        keys = (key.strip() for key in settings.api_keys.split(","))
        self._owners = [_owner_of(key) for key in keys if key]

    @contextlib.asynccontextmanager
    async def running(self, app: object) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()

        def warm_up() -> None:
            operations.warm()
            loop.call_soon_threadsafe(self.warm.set)

        # A daemon, so that the compiler never holds up a shutdown.
        threading.Thread(target=warm_up, daemon=True).start()
        listening = asyncio.create_task(self.jobs.endings.listen())
        yield
        listening.cancel()

    def owner(self, request: Request) -> str:
        """Whose jobs a request may see. With API keys on, one without a key is refused."""
        if not self._owners:
            return EVERYONE
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        owner = _owner_of(key.strip())
        known = [hmac.compare_digest(owner, other) for other in self._owners]
        if scheme.lower() != "bearer" or not any(known):
            raise Unauthorized("Send one of this service's keys as `Authorization: Bearer KEY`.")
        return owner


def context_of(request: Request) -> Context:
    return request.app.state.context


def _owner_of(key: str) -> str:
    return hashlib.sha256(b"sojourn owner " + key.encode()).hexdigest()
