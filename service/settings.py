"""Every setting of the service. Each is read from a SOJOURN_* variable."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from workers.settings import JobSettings


class Settings(JobSettings):
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8000
    data_dir: Path = Path("sojourn-data")
    api_keys: str = Field(default="", repr=False)
    allowed_hosts: str = ""
    cors_origins: str = ""
    rate_limit_per_minute: Annotated[int, Field(ge=0)] = 0
    access_log: bool = False
    max_body_bytes: Annotated[int, Field(ge=1024)] = 256 * 2**20

    def listed(self, name: str) -> list[str]:
        """The entries of a comma-separated setting."""
        return [entry for text in getattr(self, name).split(",") if (entry := text.strip())]

    def as_environment(self) -> dict[str, str]:
        """For a child process. Unlike its arguments, these are hidden from other users."""
        return {f"SOJOURN_{name.upper()}": str(value) for name, value in self}
