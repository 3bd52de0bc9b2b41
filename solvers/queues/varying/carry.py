"""Corrects the intervals that have no steady state, or no time to reach it.

Beside the fluid, a line has a random part. Near a load of 1 it spreads as reflected Brownian
motion does, with the root of time, which bounds it where the steady state has no bound.
"""

import math
from typing import cast

from solvers.model.queue import Queue
from solvers.model.result import Values
from solvers.queues.varying.backlog import Backlog
from solvers.queues.varying.timeline import Interval, Timeline


def random_lines(queue: Queue, timeline: Timeline, steady: list[Values | None]) -> list[float]:
    """The mean random part of each interval's line. `steady` is None for an overloaded one."""
    intervals, leading = timeline.lead + timeline.cycle, len(timeline.lead)
    lines = [0.0] * len(intervals)
    # The cycle is run twice, from above, so that its end leads into its start.
    for indices, level in (
        (range(leading), 0.0),
        ([*range(leading, len(intervals))] * 2, math.inf),
    ):
        for index in indices:
            interval = intervals[index]
            limit = _limit(queue, interval, steady[index])
            if interval.end == math.inf:
                lines[index] = limit
                continue
            reach = math.sqrt(level**2 + 2 / math.pi * _variance(queue, interval) * interval.length)
            # The mean of a root that runs from `level` to `reach`.
            mean = 2 / 3 * (reach + level**2 / (reach + level)) if 0 < reach < math.inf else reach
            lines[index], level = _towards(limit, level, mean), _towards(limit, level, reach)
    return lines


def carried(
    queue: Queue, interval: Interval, steady: Values | None, line: float, backlog: Backlog
) -> Values:
    """The means of an interval whose line is a random part and a backlog."""
    service = queue.service.mean
    speed = interval.servers / service
    flow = min(interval.rate, speed)
    throughput = backlog.share * speed + (1 - backlog.share) * flow
    waiting = backlog.mean + line
    found = {"throughput": throughput, "mean_in_queue": waiting}
    found["mean_in_system"] = waiting + throughput * service
    if speed:
        found["utilization"] = throughput / speed
    if interval.rate:
        wait = backlog.mean_wait + (line / flow if flow else 0.0)
        found |= {"mean_wait": wait, "mean_response_time": wait + service}
        if (delayed := 1.0 if steady is None else steady.get("prob_wait")) is not None:
            found["prob_wait"] = backlog.share + (1 - backlog.share) * delayed
    return cast(Values, found)


def _towards(limit: float, level: float, reach: float) -> float:
    """Where a line gets to that would rise from `level` to `reach` with no drift to slow it."""
    if limit <= (level + reach) / 2:
        return limit
    rise = reach - level
    return reach - rise**2 / (4 * (limit - level))


def _variance(queue: Queue, interval: Interval) -> float:
    """What one time unit adds to the variance of a long line."""
    speed = interval.servers / queue.service.mean
    return interval.rate * queue.arrivals.scv + speed * queue.service.scv


def _limit(queue: Queue, interval: Interval, steady: Values | None) -> float:
    """The random part after a long time. Under overload it mirrors that of as much spare room."""
    if steady is not None:
        return steady["mean_in_queue"]
    if not interval.servers:
        return 0.0
    excess = interval.rate - interval.servers / queue.service.mean
    return _variance(queue, interval) / (2 * excess) if excess > 0 else math.inf
