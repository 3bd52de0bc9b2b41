"""What `logs/fit` and `logs/replay` take and give."""

from typing import Annotated, Any, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from solvers.fitting.result import Fitted
from solvers.logs.reading import LogOptions
from solvers.logs.reading.table import SkippedLine
from solvers.model.result import MethodUsed, Values, documented

MOST_SERVERS = 100_000

ServerCount = Annotated[int, Field(ge=1, le=MOST_SERVERS)]


class LogFitRequest(LogOptions):
    servers: ServerCount | None = None
    """How many servers were on duty. By default they are estimated from the log."""


class LogReplayRequest(LogOptions):
    servers: ServerCount | None = None
    """How many servers to replay with. By default, the most that the log has busy at once."""


@documented
class RateInterval(TypedDict):
    """The arrivals in one interval. Under a daily period, in that interval of every day."""

    start: float
    """From midnight under a daily period, and otherwise in the log's own time."""
    end: float
    """When it ends, counted as `start` is."""
    count: int
    """How many came."""
    rate: float
    """Arrivals per time unit."""


@documented
class RateTest(TypedDict):
    """The test of whether the rate of arrivals is constant."""

    varies: bool
    """True if `p_value` is below 0.001. The model then has `schedule` arrivals."""
    p_value: float
    """At most this is the chance of counts so uneven at a constant rate."""
    dispersion: float
    """The scv of the gaps once the changes of rate are taken out: 1 for Poisson arrivals."""
    daily: bool
    """Whether `rate_profile` lays the days over each other."""


@documented
class LogSummary(TypedDict):
    rows: int
    """How many rows were used."""
    skipped: list[SkippedLine]
    """The rows that were not, each with its line and the reason."""
    columns: dict[str, str]
    """How the columns were read."""
    time_unit: str
    """The unit of every time and rate here."""
    origin: NotRequired[str]
    """The local midnight from which the log's times count."""
    observed: Values
    """The measures that the log itself shows."""
    warnings: list[str]
    """What to know before relying on the numbers."""


@documented
class LogFitResult(LogSummary, total=False):
    """A model, and what it rests on. What the log does not determine is left out."""

    arrivals: Fitted
    """Of the times between arrivals, as from /v1/fit."""
    service: Fitted
    """Of the service times, as from /v1/fit."""
    rate_profile: list[RateInterval]
    """The rate of arrivals, interval by interval."""
    rate_test: RateTest
    """Whether that rate changes by more than chance."""
    model: dict[str, Any]
    """Ready for /v1/solve and /v1/simulate."""
    predicted: Values
    """What the model gives for the measures under `observed`."""
    predicted_by: MethodUsed
    """The method that gave `predicted`."""


@documented
class LogReplayResult(LogSummary):
    """The log's served customers, as they fared and as they would have."""

    method: MethodUsed
    """What gave it."""
    servers: int
    """Of the replay."""
    system: Values
    """The measures of the replay."""
