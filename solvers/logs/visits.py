"""The customers of a log, and the measures that they show."""

import heapq
import math
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from solvers.model.fields import Floats
from solvers.model.result import Values

PERCENTILES = (50.0, 90.0, 99.0)
# With so many arrivals on the median day, a day with none is no accident.
BUSY_DAY = 10


@dataclass(frozen=True, eq=False)
class Visits:
    """In order of arrival. What the log does not say is NaN."""

    arrivals: Floats
    starts: Floats
    ends: Floats
    services: Floats

    @classmethod
    def of(cls, *columns: Floats | None) -> Self:
        count = max(len(column) for column in columns if column is not None)
        return cls(*(np.full(count, np.nan) if column is None else column for column in columns))

    @property
    def has_arrivals(self) -> bool:
        return bool(np.isfinite(self.arrivals).all())

    @property
    def has_starts(self) -> bool:
        return bool(np.isfinite(self.starts).any())

    @property
    def served(self) -> NDArray[np.bool_]:
        return np.isfinite(self.services) | np.isfinite(self.starts)

    @property
    def abandoned(self) -> NDArray[np.bool_]:
        served = self.served
        return ~served & served.any()

    @property
    def waits(self) -> Floats:
        """Until service starts, or the customer gives up."""
        return np.where(self.abandoned, self.ends, self.starts) - self.arrivals

    @property
    def span(self) -> tuple[float, float]:
        """From the first moment to the last, of a log that has any."""
        moments = np.concatenate([self.arrivals, self.starts, self.ends])
        return float(np.nanmin(moments)), float(np.nanmax(moments))

    def only(self, kept: NDArray[np.bool_]) -> "Visits":
        return Visits(self.arrivals[kept], self.starts[kept], self.ends[kept], self.services[kept])

    def without_closed_days(self, day: float) -> tuple[Self, int]:
        """With later days moved up over those on which no one came, and how many those were."""
        days, index, counts = np.unique(
            self.arrivals // day, return_inverse=True, return_counts=True
        )
        closed = days - days[0] - np.arange(len(days))
        if not closed[-1] or np.median(counts) < BUSY_DAY:
            return self, 0
        shift = closed[index] * day
        moved = replace(
            self, arrivals=self.arrivals - shift, starts=self.starts - shift, ends=self.ends - shift
        )
        return moved, int(closed[-1])

    @property
    def has_only_stays(self) -> bool:
        """Whether it says when customers came and went, and nothing of their service."""
        return self.has_arrivals and not self.served.any() and bool(np.isfinite(self.ends).all())

    def in_order_of_arrival(self, servers: int) -> Self:
        """With the starts that first come, first served implies. NaN if one left too soon."""
        free = [-math.inf] * min(servers, len(self.arrivals))
        starts = np.full(len(self.arrivals), np.nan)
        stays = zip(self.arrivals.tolist(), self.ends.tolist(), strict=True)
        for index, (arrival, end) in enumerate(stays):
            if end >= free[0]:
                starts[index] = max(arrival, heapq.heapreplace(free, end))
        return replace(self, starts=starts, services=self.ends - starts)


def observe(visits: Visits) -> Values:
    """The measures that the log determines. Time averages are over its `span`."""
    found: dict[str, Any] = {}
    if not visits.has_arrivals:
        return cast(Values, found)
    first, last = visits.span
    abandoned, waits = visits.abandoned, visits.waits
    if last > first and (visits.served.any() or visits.has_only_stays):
        found["throughput"] = int((~abandoned).sum()) / (last - first)
    stays = visits.ends - visits.arrivals
    for name, place, times in (("wait", "queue", waits), ("response_time", "system", stays)):
        known = times[np.isfinite(times)]
        if not len(known):
            continue
        found[f"mean_{name}"] = float(known.mean())
        points = np.percentile(known, PERCENTILES, method="inverted_cdf").tolist()
        found[f"{name}_percentiles"] = [
            {"percent": percent, "time": time}
            for percent, time in zip(PERCENTILES, points, strict=True)
        ]
        if last > first:
            found[f"mean_in_{place}"] = float(known.sum()) / (last - first)
    if visits.has_starts:
        found["prob_wait"] = float(np.mean((waits > 0) | abandoned))
    if abandoned.any():
        found["prob_abandon"] = float(abandoned.mean())
        if visits.has_starts:
            found["mean_wait_served"] = float(np.nanmean(waits[~abandoned]))
    return cast(Values, found)
