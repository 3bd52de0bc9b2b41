"""GI/M/c, with or without a finite buffer, seen just before each arrival."""

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.birth_death import delays
from solvers.queues.embedded import arrival_chain
from solvers.queues.embedded.buffers import buffer_measures, state_count
from solvers.queues.means import lossless_means
from solvers.queues.moment_cost import moment_cost
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    return Solution((_with_buffer if queue.capacity else _without_limit)(queue, request, progress))


def _without_limit(queue: Queue, request: SolveRequest, progress: Progress) -> Measures:
    tail = arrival_chain.geometric_tail(queue)
    chances, prob_empty = arrival_chain.without_limit(queue, tail, progress)
    prob_wait = float(chances[-1]) * tail.ratio / tail.gap
    wait_rate = queue.server_count * queue.service.rate * tail.gap
    measures = lossless_means(queue, mean_wait=prob_wait / wait_rate, prob_wait=prob_wait)
    measures["prob_empty"] = float(prob_empty)
    if count := request.state_probabilities:
        found = np.append(chances, chances[-1] * tail.ratio ** np.arange(1, count))
        measures["state_probabilities"] = _time_shares(queue, found, prob_empty)[:count].tolist()
    times = delays.with_exponential_wait(
        queue.service.rate, wait_rate, prob_wait, float(chances.sum())
    )
    return measures | delay_measures(request, *times)


def _with_buffer(queue: Queue, request: SolveRequest, progress: Progress) -> Measures:
    servers, rate = int(queue.servers), queue.service.rate
    found, prob_empty = arrival_chain.with_buffer(queue, state_count(queue), progress)
    measures = buffer_measures(queue, request, found, _time_shares(queue, found[:-1], prob_empty))
    if not wants_delays(request):
        return measures
    times, admitted = delays.without_waiting(rate), found[:-1] / found[:-1].sum()
    if queue.has_line:
        at_once = float(admitted[:servers].sum())
        times = delays.with_stages(servers, rate, at_once, 1, admitted[servers:])
    return measures | delay_measures(request, *times, lambda share: progress(1.0))


def _time_shares(queue: Queue, found: Floats, prob_empty: float) -> Floats:
    """Each level is left downward as often as an arrival reaches it."""
    busy = np.minimum(np.arange(1, len(found) + 1), queue.server_count)
    return np.append(prob_empty, queue.offered_load * found / busy)


def _cost(queue: Queue, request: SolveRequest) -> float:
    levels, points = state_count(queue), evaluations(request)
    seconds = arrival_chain.chain_cost(queue, levels) + 1e-7 * request.state_probabilities
    if queue.capacity:
        return seconds + delays.stages_cost(levels, levels, points)
    # The root takes about ten transforms, each of one point.
    root = 10 * (3e-5 + queue.arrivals.transform_cost) + 5 * moment_cost(queue.arrivals)
    return seconds + root + 5e-6 * points


GENERAL_ARRIVALS = Method(
    name="general_arrivals",
    accuracy="exact",
    kind=Queue,
    needs="any independent arrivals and exponential servers, with any `capacity` (GI/M/c/K)",
    gives="means, loss, state probabilities, and the distributions of wait and response time",
    literature="Kendall (1953); Takács (1962)",
    covers=frozenset(
        {
            Feature.SEVERAL_SERVERS,
            Feature.GENERAL_ARRIVALS,
            Feature.FINITE_BUFFER,
            Feature.NO_WAITING_ROOM,
        }
    ),
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES}),
    cost=_cost,
    solve=_solve,
)
