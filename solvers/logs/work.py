"""What the two operations on a log share: one part, which begins by reading the file."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from solvers.analysis import INSTANT_SECONDS
from solvers.logs.reading import LogOptions, read_log
from solvers.logs.schema import LogSummary
from solvers.logs.visits import Visits
from solvers.model.limits import Limits
from solvers.work import Progress


class LogWork:
    parts = 1
    compiled = True
    drawn: Mapping[str, Any] = MappingProxyType({})

    def __init__(self, cost: float, limits: Limits) -> None:
        limits.require_affordable(cost, "Send a shorter log.")
        self.cost, self.instant = cost, cost < INSTANT_SECONDS

    def merge(self, outcomes: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
        return outcomes[0]


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the work from one share to another."""
    return lambda share: progress(start + share * (end - start))


def read(options: LogOptions, progress: Progress) -> tuple[Visits, LogSummary, bool]:
    """The customers, how they were read, and whether their times are those of a clock."""
    log = read_log(options, progress)
    summary = LogSummary(
        rows=log.rows,
        skipped=log.skipped,
        columns=dict(log.columns),
        time_unit=options.time_unit,
        observed={},
        warnings=list(log.warnings),
    )
    if log.origin:
        summary["origin"] = log.origin
    return Visits.of(log.arrivals, log.starts, log.ends, log.services), summary, log.has_clock
