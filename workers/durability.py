"""The Redis settings that keep an accepted job, and a warning where a server lacks them."""

import logging

import redis

NEEDED = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}

log = logging.getLogger(__name__)


def warn_unless_durable(client: redis.Redis) -> bool:
    """False if the server could not be reached, and should be asked again."""
    wanted = ", ".join(f"{name} {value}" for name, value in NEEDED.items())
    try:
        found = {name: client.config_get(name).get(name) for name in NEEDED}  # type: ignore[union-attr]
    except redis.ResponseError:
        log.warning("Redis does not show its settings. To lose no job, it needs: %s", wanted)
        return True
    except redis.RedisError:
        return False
    if wrong := [f"{name} {value}" for name, value in found.items() if value != NEEDED[name]]:
        log.warning("Redis has %s, so it can lose jobs. It needs: %s", ", ".join(wrong), wanted)
    return True
