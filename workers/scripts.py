"""Runs the Lua scripts by which every change to a job is one atomic step."""

from importlib import resources
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from workers.durability import warn_unless_durable
from workers.errors import Unavailable

TIMEOUT_SECONDS = 1.0


class Scripts:
    def __init__(self, redis_url: str) -> None:
        self._redis = redis.Redis.from_url(
            redis_url,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),
        )
        self._checked = False
        sources = {
            file.name.removesuffix(".lua"): file.read_text(encoding="utf-8")
            for file in (resources.files("workers") / "lua").iterdir()
        }
        common = sources.pop("common")
        self._scripts = {
            name: self._redis.register_script(common + source) for name, source in sources.items()
        }

    def check_durability(self) -> None:
        """Warn, the first time that Redis answers, if its settings can lose jobs."""
        self._checked = self._checked or warn_unless_durable(self._redis)

    def run(self, name: str, *arguments: str | bytes | float) -> Any:
        try:
            return self._scripts[name](args=arguments)
        except redis.RedisError as error:
            cause = "it is out of memory" if "maxmemory" in str(error) else str(error).rstrip(".")
            raise Unavailable(
                f"Redis cannot be used ({cause}). Instant answers still work; "
                "try jobs again shortly."
            ) from error
