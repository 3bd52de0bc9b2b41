"""Settings that the API and the workers share. Each is read from a SOJOURN_* variable."""

import os
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from solvers.model.limits import Limits


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class JobSettings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix="SOJOURN_", env_ignore_empty=True)

    redis_url: str = Field(default="", repr=False)
    workers: Annotated[int, Field(ge=1, le=1024)] = Field(default_factory=_cores)
    job_ttl_seconds: Annotated[float, Field(ge=1, le=1e10)] = 7 * 86_400
    lease_seconds: Annotated[float, Field(ge=1, le=3600)] = 10
    max_part_seconds: Annotated[float, Field(gt=0)] = 86_400
    max_part_bytes: Annotated[int, Field(ge=1)] = 4 * 2**30
    log_format: Literal["auto", "text", "json"] = "auto"
    max_unfinished_jobs: Annotated[int, Field(ge=1)] = 10_000

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: str) -> str:
        try:
            parts = urlsplit(url)
            sound = parts.scheme in ("redis", "rediss", "unix") and parts.port != 0
        except ValueError:
            # Its message could quote a password.
            sound = False
        if url and not sound:
            raise ValueError("give redis://host:port/0, rediss://host:port/0 or unix:///path")
        return url

    @property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})
