"""Who is calling, and whether they are calling too often."""

import hashlib
import hmac
import math
import time

from service.problems import RateLimited, Unauthorized
from service.settings import Settings

# Who owns the jobs when there are no API keys.
EVERYONE = "everyone"


class Access:
    """A key is known only by its digest, which is also the name of its jobs' owner."""

    def __init__(self, settings: Settings) -> None:
        self._owners = [_owner_of(key) for key in settings.listed("api_keys")]
        self._per_minute = settings.rate_limit_per_minute
        self._caught_up_at: dict[str, float] = {}

    def owner(self, authorization: str) -> str:
        if not self._owners:
            return EVERYONE
        scheme, _, key = authorization.partition(" ")
        owner = _owner_of(key.strip())
        known = [hmac.compare_digest(owner, other) for other in self._owners]
        if scheme.lower() != "bearer" or not any(known):
            raise Unauthorized("Send one of this service's keys as `Authorization: Bearer KEY`.")
        return owner

    def charge(self, owner: str) -> None:
        """Count one computation. A minute's worth may come at once (a leaky bucket)."""
        if not self._per_minute:
            return
        now = time.monotonic()
        caught_up_at = max(self._caught_up_at.get(owner, now), now) + 60 / self._per_minute
        if (early := caught_up_at - now - 60) > 1e-6:
            refusal = RateLimited(
                f"The limit is {self._per_minute} computations a minute "
                f"(SOJOURN_RATE_LIMIT_PER_MINUTE). Try again in {math.ceil(early)} s."
            )
            refusal.retry_after = math.ceil(early)
            raise refusal
        self._caught_up_at[owner] = caught_up_at


def _owner_of(key: str) -> str:
    return hashlib.sha256(b"sojourn owner " + key.encode(errors="replace")).hexdigest()
