"""A log file, and what its owner says about it."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, ConfigDict

from solvers.model.fields import Name, TimeUnit, refuse

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
HOUR, DAY = SECONDS["h"], SECONDS["d"]


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        refuse("This is not a time zone. Give an IANA name, such as Europe/Berlin or UTC.")
    return name


class LogOptions(BaseModel):
    """A log file and how to read it. Name a column by its header, or by its number from 1."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    file: bytes
    """CSV, TSV, xlsx or JSON Lines, with one customer to a row."""
    arrival: Name | None = None
    """The column that says when each customer arrived."""
    start: Name | None = None
    """The column that says when service began."""
    end: Name | None = None
    """The column that says when service ended."""
    service: Name | None = None
    """The column that says how long service took."""
    date: Name | None = None
    """The column with the date, if the others hold only the time of day."""
    time_unit: TimeUnit = "s"
    """The unit of the results, and of plain numbers whose header names no unit."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in a date such as 01/02/2024."""
    timezone: Annotated[Name, AfterValidator(_known_zone)] | None = None
    """Where the log's clocks are, such as Europe/Berlin. Needed across a clock change."""
