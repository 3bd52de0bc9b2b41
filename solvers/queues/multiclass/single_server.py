"""M/G/1 with classes: in order of arrival, or by non-preemptive or preemptive-resume priorities.

A customer finds some work that goes before it, and waits out the busy period of the higher
priorities that this work starts. Under preemption its own service adds to that work.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.method import Solution
from solvers.model.distributions.exponentials import Numbers
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.queues.inversion import coefficients
from solvers.queues.moment_cost import moment_cost
from solvers.queues.multiclass import tails, transforms
from solvers.queues.multiclass.levels import (
    Around,
    Flow,
    Level,
    flows_of,
    formula_cost,
    levels_of,
    poisson_by_type,
    work_around,
)
from solvers.queues.multiclass.outcomes import Outcome, Starved, assemble, starved
from solvers.queues.multiclass.tails import Inverter
from solvers.work import Progress

_POINTS_AT_ONCE = 4096


def solve(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    levels, preemptive = levels_of(queue), queue.order == "priority_resume"
    inverter = Inverter(queue, request)
    outcomes: list[Outcome | Starved] = []
    states: dict[str, list[float]] = {}
    transformed = inverter.wanted or request.state_probabilities
    for place, (level, around) in enumerate(
        zip(levels, work_around(levels, preemptive), strict=True)
    ):
        if not level.stable:
            outcomes += [starved(stream, level.served_share) for stream in level.streams]
            continue
        blockers = flows_of(levels[place + 1 :]) if transformed and not preemptive else []
        outcomes += level_outcomes(level, around, blockers, preemptive, inverter)
        for stream in level.streams if request.state_probabilities else ():
            delays = transforms.single_server(stream.service, level, blockers, preemptive)
            states[stream.name] = _present(stream, delays, request.state_probabilities, progress)
    solution = assemble(queue, outcomes, request, progress, 1 - levels[-1].load_through)
    for name, chances in states.items():
        solution.classes[name]["state_probabilities"] = chances
    if states:
        solution.warnings.append(
            "This method gives `state_probabilities` for each class, right to about 1e-12, and "
            "none for `system`."
        )
    return inverter.noted(solution)


def cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    waits = 2.5e-5 * len(queue.streams) + _moments_cost(queue)
    return waits + tails.cost(queue, request) + tails.states_cost(queue, request)


def any_order_cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    return formula_cost(queue, request) + _moments_cost(queue)


def _moments_cost(queue: MulticlassQueue) -> float:
    return sum(moment_cost(stream.service) for stream in queue.streams)


def solve_any_order(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    """An order that is blind to class and size, and never preempts, leaves the means alone."""
    (level,) = levels_of(queue)
    wait, _ = _work_found(level, *work_around([level], False))
    outcomes = [Outcome(stream=s, mean_wait=wait, prob_wait=level.load) for s in level.streams]
    solution = assemble(queue, outcomes, request, progress, 1 - level.load)
    solution.two_moments_suffice = poisson_by_type(queue.streams)
    return solution


def _present(
    stream: Stream, delays: transforms.Transforms, count: int, progress: Progress
) -> list[float]:
    """A customer leaves behind those of its class who came during its stay (Keilson and Servi)."""

    def generating_function(points: Numbers) -> Numbers:
        values = []
        for part in np.array_split(points, 1 + len(points) // _POINTS_AT_ONCE):
            progress(0.0)
            values.append(delays.response(stream.arrival_rate * (1 - part)))
        return np.concatenate(values)

    return coefficients(generating_function, count).tolist()


def level_outcomes(
    level: Level, around: Around, blockers: Sequence[Flow], preemptive: bool, inverter: Inverter
) -> Iterator[Outcome]:
    """`blockers` are the classes behind `around.blocking`. Only tails need them."""
    work, work_variance = _work_found(level, around)
    free = 1 - level.load_above
    spread = float(around.higher[1]) / free**3
    start_variance = work_variance / free**2 + (work * spread if level.count_above else 0.0)
    prob_wait = min(1.0, level.load_through + float(around.blocking[0]))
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


def _work_found(level: Level, around: Around) -> tuple[float, float]:
    """The mean and the variance of the work that an arrival finds ahead of it."""
    ahead, free = around.higher + around.own, 1 - level.load_through
    queued, blocking = (float(work[1]) / (2 * free) for work in (ahead, around.blocking))
    third = float(ahead[2] + around.blocking[2]) / (3 * free)
    variance = third + queued * queued - blocking * blocking if third < math.inf else math.inf
    return queued + blocking, variance
