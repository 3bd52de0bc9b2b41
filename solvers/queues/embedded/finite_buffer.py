"""M/G/1/K, seen just after each departure.

The number left behind falls by at most one, so the flows across each level balance in a recursion
of positive terms. Losses are counted as the arrivals for which a service leaves no room.
"""

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.embedded.buffers import buffer_measures, state_count
from solvers.queues.embedded.counts import FLOOR, chance_of_none, counts, counts_cost
from solvers.work import Progress

# Weights are scaled down when one would pass this.
_CEILING = 1e20


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    capacity, rate = state_count(queue), queue.arrivals.rate
    arrivals = counts(queue.service, rate, capacity - 1, lambda share: progress(share / 2))
    none = float(chance_of_none(queue.service, np.array([rate]))[0])
    left = _left_behind(capacity, none, arrivals.more_than, lambda share: progress(0.5 + share / 2))
    room = capacity - np.maximum(np.arange(capacity), 1)
    lost = left @ np.append(arrivals.excess, 0.0).take(room, mode="clip")
    shares = np.append(left, lost) / (1 + lost)
    return Solution(buffer_measures(queue, request, shares, shares))


def _left_behind(capacity: int, none: float, more_than: Floats, progress: Progress) -> Floats:
    """The chances that a departure leaves 0 to `capacity` - 1 behind."""
    weights = np.zeros(capacity)
    weights[0], live = 1.0, 0
    backwards, reach = more_than[::-1].copy(), len(more_than)
    for level in range(1, capacity):
        lowest = min(max(1, live, level - reach + 1), level)
        upward = weights[lowest:level] @ backwards[reach - 1 - (level - lowest) : reach - 1]
        if level <= reach:
            upward += weights[0] * more_than[level - 1]
        if upward < FLOOR:
            break
        if upward > _CEILING * none:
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
    return seconds + capacity * (2e-6 + 2e-10 * reach) + 1e-7 * request.state_probabilities


def _objection(queue: Queue) -> str | None:
    return None if queue.capacity else "it needs a `capacity`"


MG1_FINITE_BUFFER = Method(
    name="mg1_finite_buffer",
    accuracy="exact",
    kind=Queue,
    needs="Poisson arrivals, any service, one server and a `capacity`, at any load (M/G/1/K)",
    gives="means, the chance of loss, and state probabilities",
    literature="Kendall (1951); Keilson (1966)",
    covers=frozenset({Feature.GENERAL_SERVICE, Feature.FINITE_BUFFER, Feature.NO_WAITING_ROOM}),
    objection=_objection,
    extras=frozenset({Extra.STATE_PROBABILITIES}),
    cost=_cost,
    solve=_solve,
)
