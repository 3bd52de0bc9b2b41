"""The pointwise stationary approximation: each interval as if it had always been so."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, cast

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import SolvedInterval, Values
from solvers.model.stability import lasting_work, require_stable
from solvers.pace import stage
from solvers.queues.varying.averages import overall
from solvers.queues.varying.backlog import Backlog, Fluid
from solvers.queues.varying.carry import carried, random_lines
from solvers.queues.varying.steady import SteadyStates
from solvers.queues.varying.timeline import Interval, Timeline, timeline_of
from solvers.work import Progress

Methods = Sequence[Method[Queue]]

_VARYING = frozenset({Feature.SCHEDULE, Feature.SHIFTS})
_COVERS = _VARYING | {
    Feature.SEVERAL_SERVERS,
    Feature.INFINITE_SERVERS,
    Feature.FINITE_BUFFER,
    Feature.NO_WAITING_ROOM,
    Feature.GENERAL_ARRIVALS,
    Feature.GENERAL_SERVICE,
    Feature.PATIENCE,
    Feature.GENERAL_PATIENCE,
}
# Seconds to choose a method for one interval, and how many intervals the estimate looks at.
_CHOICE, _SAMPLED = 1.5e-4, 6
# With fewer services than this in a typical interval, the queue lags too far behind the changes.
_SETTLING = 5


def pointwise_method(methods: Methods) -> Method[Queue]:
    """An entry that solves each interval by the best of these methods."""
    usable = [m for m in methods if m.accuracy != "bounds"]
    return Method(
        name="pointwise_stationary",
        accuracy="approximate",
        kind=Queue,
        needs="one class served in order of arrival, with a `schedule` or a shift plan",
        gives="means and tails over the whole period, and for each of its `intervals`",
        literature="Green and Kolesar (1991); Newell (1982)",
        covers=_COVERS,
        objection=partial(_objection, usable),
        extras=frozenset({Extra.THRESHOLDS}),
        cost=partial(_cost, usable),
        compiled=any(method.compiled for method in usable),
        solve=partial(_solve, usable),
    )


def _objection(methods: Methods, queue: Queue) -> str | None:
    if _VARYING.isdisjoint(queue.features()):
        return "it needs a `schedule` of arrivals or a shift plan"
    try:
        lead, cycle = timeline_of(queue)
    except TooLarge:
        # The estimate of the cost refuses it, with the reason.
        return None
    by_servers = {interval.servers: interval for interval in lead + cycle if interval.rate}
    if queue.capacity is not None and 0 in by_servers:
        return "with a `capacity`, it needs a server on duty whenever customers arrive"
    if not all(map(SteadyStates(methods, queue).is_covered, by_servers.values())):
        return "no method takes one of its intervals as a queue that does not change"
    return None


def _cost(methods: Methods, queue: Queue, request: SolveRequest) -> float:
    if not queue.arrivals.ends:
        work = lasting_work(queue, queue.offered_load, queue.patience)
        require_stable(work, queue, place="Over its whole period, the queue", at="/model")
    lead, cycle = timeline_of(queue)
    distinct = _distinct(lead + cycle)
    sample, states = distinct[:: -(len(distinct) // _SAMPLED + 1)], SteadyStates(methods, queue)
    costs = [states.cost(interval, request, len(distinct)) for interval in sample]
    each = _CHOICE / 3 + 2e-6 * len(request.thresholds)
    return 6e-4 + len(distinct) * (_CHOICE + sum(costs) / len(costs)) + len(lead + cycle) * each


def _distinct(intervals: list[Interval]) -> list[Interval]:
    by_level = {(interval.servers, interval.rate): interval for interval in intervals}
    return [by_level[level] for level in sorted(by_level)]


def _solve(methods: Methods, queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    timeline = timeline_of(queue)
    intervals = timeline.lead + timeline.cycle
    states, count = SteadyStates(methods, queue), len(_distinct(intervals))
    steady = []
    for index, interval in enumerate(intervals):
        report = stage(progress, index / len(intervals), (index + 1) / len(intervals))
        report(0.0)
        steady.append(states.solve(interval, request, count, report))
    found, overrun = _with_carry(queue, timeline, steady)
    measured = _measured(queue, timeline)
    system = overall(intervals[measured], found[measured], overrun)
    shown = slice(measured.stop)
    return Solution(
        system,
        intervals=list(map(_described, intervals[shown], found[shown])),
        warnings=[*_warnings(queue, timeline, found), *list(states.warnings)[:3]],
        two_moments_suffice=states.two_moments_suffice,
    )


def _measured(queue: Queue, timeline: Timeline) -> slice:
    """The intervals that `system` is over: the long run, or all until the arrivals end."""
    if not queue.arrivals.ends:
        return slice(len(timeline.lead), None)
    return slice(1 + max(index for index, interval in enumerate(timeline.lead) if interval.rate))


def _with_carry(
    queue: Queue, timeline: Timeline, steady: list[Values | None]
) -> tuple[list[dict[str, Any]], float]:
    """Each interval's measures, and the time it takes to clear the line once arrivals end."""
    if not lasting_work(queue, 1.0, queue.patience) or queue.servers == "infinite":
        return [dict(values or {}) for values in steady], 0.0
    intervals, fluid = timeline.lead + timeline.cycle, Fluid(timeline, queue.service.mean)
    backlogs, lines = fluid.backlogs(), random_lines(queue, timeline, steady)
    found: list[dict[str, Any]] = []
    for interval, values, line, backlog in zip(intervals, steady, lines, backlogs, strict=True):
        if values and backlog == Backlog() and line == values["mean_in_queue"]:
            found.append(dict(values))
        else:
            means = carried(queue, interval, values, line, backlog)
            found.append({**means, "backlog": backlog.at_end})
    last = _measured(queue, timeline).stop
    if not last or not (left := backlogs[last - 1].at_end):
        return found, 0.0
    return found, float(fluid.waits(np.array([intervals[last - 1].end]), np.array([left]))[0])


def _described(interval: Interval, measures: dict[str, Any]) -> SolvedInterval:
    fields = {"start": interval.start, "end": interval.end, "arrival_rate": interval.rate}
    fields["servers"] = interval.servers
    finite = {name: value for name, value in fields.items() if value < math.inf}
    return cast(SolvedInterval, finite | measures)


def _warnings(queue: Queue, timeline: Timeline, found: list[dict[str, Any]]) -> Iterator[str]:
    intervals = timeline.lead + timeline.cycle
    starts = [i.start for i, values in zip(intervals, found, strict=True) if "backlog" in values]
    if starts:
        yield (
            f"In {len(starts)} of {len(intervals)} intervals, first at time {starts[0]:g}, the "
            "queue is overloaded, nearly so, or clearing a backlog. Their lines come from a fluid "
            "and diffusion estimate, which is rough and gives no tails. Check with /v1/simulate."
        )
    typical = float(np.median([interval.length for interval in intervals])) / queue.service.mean
    if len(intervals) > 1 and typical < _SETTLING:
        yield (
            f"A typical interval lasts only {typical:.2g} mean service times. The queue lags "
            "behind such changes, so its peaks come later and lower. Check with /v1/simulate."
        )
    if queue.patience and any(i.rate and not i.servers for i in intervals):
        yield "All who arrive while no server is on duty are taken to abandon."
    if timeline.lead and not queue.arrivals.ends:
        yield (
            f"`system` is the long run from time {timeline.cycle[0].start:g} on, and `intervals` "
            "has what comes before. To average over it all, give every timetable a `period`."
        )
