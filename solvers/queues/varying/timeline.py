"""A queue's schedule and shift plan, merged into intervals in which nothing changes."""

import bisect
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from solvers.model.distributions import Schedule
from solvers.model.errors import TooLarge
from solvers.model.queue import Queue
from solvers.model.timetable import Timetable

MOST_INTERVALS = 20_000
# Changes that are closer than this share of their time differ only by rounding.
_SAME_TIME = 1e-12


class Interval(NamedTuple):
    start: float
    end: float
    rate: float
    servers: float

    @property
    def length(self) -> float:
        return self.end - self.start


class Timeline(NamedTuple):
    lead: list[Interval]
    """What happens once, at the start."""
    cycle: list[Interval]
    """What repeats after that. If nothing has a period, one interval without end."""


def timeline_of(queue: Queue) -> Timeline:
    schedule = queue.arrivals if isinstance(queue.arrivals, Schedule) else None
    plan = queue.shifts
    tables: list[Timetable] = [table for table in (schedule, plan) if table]
    settled = max((table.starts[-1] for table in tables if not table.period), default=0.0)
    period = _common_period([table.period for table in tables if table.period])

    def between(start: float, end: float) -> list[Interval]:
        intervals = []
        for left, right in itertools.pairwise(_edges(tables, start, end)):
            inside = (left + right) / 2
            rate = schedule.rates[_stretch(schedule, inside)] if schedule else queue.arrival_rate
            servers = plan.counts[_stretch(plan, inside)] if plan else queue.server_count
            intervals.append(Interval(left, right, rate, servers))
        return intervals

    return Timeline(between(0.0, settled) if settled else [], between(settled, settled + period))


def _common_period(periods: list[float]) -> float:
    if not periods:
        return math.inf
    ratio = max(periods) / min(periods)
    nearest = Fraction(ratio).limit_denominator(MOST_INTERVALS)
    _require_few(math.isclose(nearest, ratio, rel_tol=_SAME_TIME))
    return max(periods) * nearest.denominator


def _edges(tables: list[Timetable], start: float, end: float) -> list[float]:
    changes: list[float] = []
    for table in tables:
        offsets = [0.0]
        if period := table.period:
            _require_few((end - start) / period <= MOST_INTERVALS / len(table.starts))
            offsets = [k * period for k in range(int(start / period), math.ceil(end / period))]
        changes += [offset + time for offset in offsets for time in table.starts]
    _require_few(len(changes) <= 2 * MOST_INTERVALS)
    edges = [start]
    for time in sorted(changes):
        if edges[-1] * (1 + _SAME_TIME) < time < end * (1 - _SAME_TIME):
            edges.append(time)
    return [*edges, end]


def _stretch(table: Timetable, time: float) -> int:
    return bisect.bisect_right(table.starts, time % table.period if table.period else time) - 1


def _require_few(are_few: bool) -> None:
    if not are_few:
        raise TooLarge(
            f"The arrivals and the servers go through more than {MOST_INTERVALS:,} intervals "
            "before they repeat. Give them fewer `starts` and one `period`, or try /v1/simulate.",
            pointer="/model",
        )
