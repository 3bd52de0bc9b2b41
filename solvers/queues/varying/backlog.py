"""The line that overloaded intervals hand on, as a fluid (Newell, Applications of Queueing Theory).

The fluid grows at the rate of arrivals less the rate of service, and is served in order.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.model.errors import Unstable
from solvers.model.fields import Floats
from solvers.queues.varying.timeline import Interval, Timeline

# An interval's waits are averaged over so many evenly spaced arrivals.
_ARRIVALS = 256
# A backlog below this share of an interval's service is rounding.
_ROUNDING = 1e-12


class Backlog(NamedTuple):
    """What the fluid does in one interval."""

    at_end: float = 0.0
    mean: float = 0.0
    share: float = 0.0
    """Of the interval, in which there is any."""
    mean_wait: float = 0.0
    """Of those who arrive in the interval."""


class Fluid:
    def __init__(self, timeline: Timeline, mean_service: float) -> None:
        self._timeline, self._mean_service = timeline, mean_service
        intervals = timeline.lead + timeline.cycle
        # An interval without end serves as one of any length that repeats.
        lengths = np.array([i.length if i.end < math.inf else mean_service for i in intervals])
        self._starts = np.array([interval.start for interval in intervals])
        self._speeds = np.array([interval.servers for interval in intervals]) / mean_service
        services = self._speeds * lengths
        self._served = np.concatenate([[0.0], np.cumsum(services)])
        self._period = float(lengths[len(timeline.lead) :].sum())
        self._in_cycle = float(services[len(timeline.lead) :].sum())

    def backlogs(self) -> list[Backlog]:
        """For the lead from empty, and then for the cycle in the long run."""
        lead, cycle = self._timeline
        found = self._through(lead, 0.0)
        if cycle[-1].end == math.inf:
            return [*found, Backlog()]
        # A stable cycle empties at least once, so one turn from empty finds its long run.
        settled = 0.0
        for interval in cycle:
            settled = self._after(interval, settled)
        return found + self._through(cycle, settled)

    def waits(self, times: Floats, ahead: Floats) -> Floats:
        """How long it takes from each time to serve so many, with the servers then on duty."""
        now = np.searchsorted(self._starts, times, side="right") - 1
        due = self._served[now] + self._speeds[now] * (times - self._starts[now]) + ahead
        beyond = np.maximum(due - self._served[-1], 0)
        if beyond.any() and not self._in_cycle:
            raise Unstable(
                "The last shift ends while customers still wait. Keep a server on duty after it.",
                pointer="/model/servers",
            )
        turns = np.ceil(beyond / (self._in_cycle or 1))
        due = np.minimum(due - turns * self._in_cycle, self._served[-1])
        serving = np.flatnonzero(self._speeds)
        then = serving[np.searchsorted(self._served[serving + 1], due)]
        ends = self._starts[then] + (due - self._served[then]) / self._speeds[then]
        return np.maximum(ends + turns * self._period - times, 0)

    def _after(self, interval: Interval, backlog: float) -> float:
        service = interval.servers / self._mean_service * interval.length
        left = backlog + interval.rate * interval.length - service
        return left if left > _ROUNDING * service else 0.0

    def _through(self, intervals: list[Interval], first: float) -> list[Backlog]:
        found = []
        for interval in intervals:
            last = self._after(interval, first)
            found.append(self._within(interval, first, last) if first or last else Backlog())
            first = last
        return found

    def _within(self, interval: Interval, first: float, last: float) -> Backlog:
        fall = interval.servers / self._mean_service * interval.length
        fall -= interval.rate * interval.length
        share = 1.0 if last else first / max(fall, first)
        points = (np.arange(_ARRIVALS) + 0.5) / _ARRIVALS
        times = interval.start + points * share * interval.length
        waits = self.waits(times, first + points * (last - first))
        return Backlog(last, share * (first + last) / 2, share, share * float(waits.mean()))
