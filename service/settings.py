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
    max_body_bytes: Annotated[int, Field(ge=1024)] = 256 * 2**20

    def as_environment(self) -> dict[str, str]:
        """For a child process. Unlike its arguments, these are hidden from other users."""
        return {f"SOJOURN_{name.upper()}": str(value) for name, value in self}
