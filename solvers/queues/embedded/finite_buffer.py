"""M/G/1/K, seen just after each departure.

The number left behind falls by at most one, so the flows across each level balance in a recursion
of positive terms. Losses are counted as the arrivals for which a service leaves no room. Vacations
and a first service change only how a busy period opens.
"""

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.pace import stage
from solvers.queues.embedded.buffers import CEILING, one_server_measures, state_count
from solvers.queues.embedded.counts import FLOOR, Counts, chance_of_none, counts, counts_cost
from solvers.queues.embedded.openings import opening
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    capacity, rate = state_count(queue), queue.arrivals.rate
    first_service = queue.first_service or queue.service
    idle = opening(queue, capacity, stage(progress, 0, 0.125))
    first = arrivals = counts(queue.service, rate, capacity - 1, stage(progress, 0.125, 0.25))
    if queue.first_service:
        first = counts(first_service, rate, capacity - 1, stage(progress, 0.25, 0.5))
    starts = idle.starts
    # The chance that each level is passed before the first departure of a busy period.
    opened = idle.found[:-1].copy()
    if len(first.more_than):
        passed = np.convolve(starts, first.more_than)[: capacity - 1]
        opened[1 : len(passed) + 1] += passed
    none = float(chance_of_none(queue.service, np.array([rate]))[0])
    left = _left_behind(opened, none, arrivals.more_than, stage(progress, 0.5, 1))
    periods, later = float(left[0]), float(left[1:].sum())
    lost = periods * (idle.found[-1] + _overflow(starts, first, capacity))
    lost += _overflow(left[1:], arrivals, capacity)
    shares = np.append(left, lost) / (1 + lost)
    unserved = periods * idle.found[1:].sum() / (1 + lost)
    measures = one_server_measures(
        request,
        shares,
        throughput=float(rate / (1 + lost)),
        mean_service=periods * first_service.mean + later * queue.service.mean,
        waiting=float(np.arange(capacity) @ shares[1:] + unserved),
        prob_wait=periods * (idle.prob_wait - idle.prompt_followers) + later,
        prob_loss=float(shares[-1]),
    )
    return Solution(measures)


def _overflow(starts: Floats, arrivals: Counts, capacity: int) -> float:
    """The arrivals lost in services that start so often with 1, 2, ... present."""
    room = capacity - 1 - np.arange(len(starts))
    return float(starts @ np.append(arrivals.excess, 0.0).take(room, mode="clip"))


def _left_behind(opened: Floats, none: float, more_than: Floats, progress: Progress) -> Floats:
    """The chances that a departure leaves 0, 1, ... behind, short of the capacity."""
    capacity = len(opened)
    weights = np.zeros(capacity)
    weights[0], live = 1.0, 0
    backwards, reach = more_than[::-1].copy(), len(more_than)
    for level in range(1, capacity):
        lowest = min(max(1, live, level - reach + 1), level)
        upward = weights[lowest:level] @ backwards[reach - 1 - (level - lowest) : reach - 1]
        upward += weights[0] * opened[level]
        if upward < FLOOR:
            break
        if upward > CEILING * none:
            scaled = weights[live:level] * (none / upward)
            weights[live:level] = np.where(scaled > FLOOR, scaled, 0.0)
            weights[level] = 1.0
            live += int(np.argmax(weights[live : level + 1] > 0))
        else:
            weights[level] = upward / none
        if level % 2048 == 0:
            progress(level / capacity)
    return weights / weights.sum()


def _cost(queue: Queue, request: SolveRequest) -> float:
    capacity = state_count(queue)
    seconds, reach = counts_cost(queue.service, queue.arrivals.rate, capacity)
    for time in (queue.first_service, queue.vacation.duration if queue.vacation else None):
        if time:
            more_seconds, more_reach = counts_cost(time, queue.arrivals.rate, capacity)
            seconds, reach = seconds + more_seconds, max(reach, more_reach)
    return seconds + capacity * (2e-6 + 2e-10 * reach) + 1e-7 * request.state_probabilities


def _objection(queue: Queue) -> str | None:
    return None if queue.capacity else "it needs a `capacity`"


MG1_FINITE_BUFFER = Method(
    name="mg1_finite_buffer",
    accuracy="exact",
    kind=Queue,
    needs="Poisson arrivals, any service, one server and a `capacity`, at any load (M/G/1/K), "
    "with any `vacation` or `first_service`",
    gives="means, the chance of loss, and state probabilities",
    literature="Kendall (1951); Keilson (1966); Lee (1984)",
    covers=frozenset(
        {
            Feature.GENERAL_SERVICE,
            Feature.FINITE_BUFFER,
            Feature.NO_WAITING_ROOM,
            Feature.MULTIPLE_VACATIONS,
            Feature.SINGLE_VACATION,
            Feature.SETUP,
            Feature.THRESHOLD,
            Feature.FIRST_SERVICE,
        }
    ),
    objection=_objection,
    extras=frozenset({Extra.STATE_PROBABILITIES}),
    cost=_cost,
    solve=_solve,
)
