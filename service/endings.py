"""Wakes long polls when their job ends. One subscription serves them all."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import Iterator

from redis import RedisError
from redis.asyncio import Redis

from workers.store import ENDED_CHANNEL

RECONNECT_SECONDS = 0.5


class Endings:
    def __init__(self, redis_url: str) -> None:
        self.closed = False
        self._redis_url = redis_url
        self._watchers: defaultdict[str, set[asyncio.Event]] = defaultdict(set)

    @contextlib.contextmanager
    def watching(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set whenever the job may have ended."""
        event = asyncio.Event()
        self._watchers[job_id].add(event)
        try:
            yield event
        finally:
            self._watchers[job_id].discard(event)
            if not self._watchers[job_id]:
                del self._watchers[job_id]

    def close(self) -> None:
        self.closed = True
        self._wake(*self._watchers)

    async def listen(self) -> None:
        while True:
            with contextlib.suppress(RedisError, OSError):
                await self._subscribe()
            await asyncio.sleep(RECONNECT_SECONDS)

    async def _subscribe(self) -> None:
        client = Redis.from_url(self._redis_url, socket_connect_timeout=1)
        async with client, client.pubsub() as subscription:
            await subscription.subscribe(ENDED_CHANNEL)
            async for message in subscription.listen():
                if message["type"] == "message":
                    self._wake(message["data"].decode())
                else:
                    # Newly subscribed: any job may have ended in the meantime.
                    self._wake(*self._watchers)

    def _wake(self, *job_ids: str) -> None:
        for job_id in job_ids:
            for event in self._watchers.get(job_id, ()):
                event.set()
