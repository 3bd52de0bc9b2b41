"""M/G/1 with classes: in order of arrival, or by non-preemptive or preemptive-resume priorities.

A customer finds some work that goes before it, and waits out the busy period of the higher
priorities that this work starts. Under preemption its own service adds to that work.
"""

import math
from collections.abc import Iterator, Sequence

from solvers.method import Solution
from solvers.model.multiclass import MulticlassQueue
from solvers.model.request import SolveRequest
from solvers.queues.priority import transforms
from solvers.queues.priority.levels import Flow, Level, flows_of, levels_of, offered, work_moment
from solvers.queues.priority.outcomes import Outcome, Starved, assemble, starved
from solvers.queues.priority.tails import Inverter
from solvers.work import Progress


def solve(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    levels, preemptive = levels_of(queue), queue.order == "priority_resume"
    inverter = Inverter(queue, request)
    outcomes: list[Outcome | Starved] = []
    for place, level in enumerate(levels):
        if level.stable:
            blockers = [] if preemptive else flows_of(levels[place + 1 :])
            outcomes += level_outcomes(level, blockers, preemptive, inverter)
        else:
            outcomes += [starved(stream, level.served_share) for stream in level.streams]
    solution = assemble(queue, outcomes, request, progress, 1 - levels[-1].load_through)
    return inverter.noted(solution)


def level_outcomes(
    level: Level, blockers: Sequence[Flow], preemptive: bool, inverter: Inverter
) -> Iterator[Outcome]:
    """`blockers` are the lower classes whose service, once started, is not interrupted."""
    work, work_variance = _work_found(level, blockers)
    free = 1 - level.load_above
    spread = work_moment(offered(level.higher), 2) / free**3
    start_variance = work_variance / free**2 + (work * spread if level.higher else 0.0)
    prob_wait = min(1.0, level.load_through + work_moment(blockers, 1))
    for stream in level.streams:
        mean = stream.service.mean
        variance = mean * mean * stream.service.scv
        stretch = level.load_above / free if preemptive else 0.0
        shared = start_variance + (mean * spread if preemptive else 0.0)
        outcome = Outcome(
            stream=stream,
            mean_wait=work / free + mean * stretch,
            prob_wait=prob_wait,
            wait_variance=shared + variance * stretch**2,
            response_time_variance=shared + variance * (1 + stretch) ** 2,
        )
        if inverter.wanted:
            delays = transforms.single_server(stream.service, level, blockers, preemptive)
            inverter.add(outcome, delays, level.higher if preemptive else ())
        yield outcome


def _work_found(level: Level, blockers: Sequence[Flow]) -> tuple[float, float]:
    """The mean and the variance of the work that an arrival finds ahead of it."""
    ahead, free = offered(level.higher + level.streams), 1 - level.load_through
    queued, blocking = (work_moment(flows, 2) / (2 * free) for flows in (ahead, blockers))
    third = work_moment([*ahead, *blockers], 3) / (3 * free)
    variance = third + queued * queued - blocking * blocking if third < math.inf else math.inf
    return queued + blocking, variance
