"""M[X]/G/1/K, by the balance of flows across each level.

Departures that leave n behind are as frequent as batches that carry the number present past n.
That gives the services that start at each level from those below it, without a subtraction.
"""

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.pace import stage
from solvers.queues.embedded.batch_fill import Fill, Partial, Whole
from solvers.queues.embedded.buffers import CEILING, one_server_measures
from solvers.queues.embedded.counts import chance_of_none
from solvers.queues.instants import chance_of_zero
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    fill = _fill(queue)
    fill.prepare(queue.service, queue.arrivals.rate, stage(progress, 0, 0.8))
    shares = _time_shares(queue, fill, stage(progress, 0.8, 1))
    admitted, levels = fill.admitted, np.arange(fill.capacity)
    stay = float(shares @ admitted)
    # Of 1, 2, ... who come together to an empty station, the mean number who wait.
    held_up = np.cumsum(1 - chance_of_zero(queue.service) ** levels)
    delayed = shares[0] * (held_up @ fill.jumps(0)) + shares[1:] @ admitted[1:]
    measures = one_server_measures(
        request,
        shares,
        throughput=queue.arrivals.rate * stay,
        mean_service=queue.service.mean,
        waiting=float(levels @ shares[1:]),
        prob_wait=float(delayed) / stay,
        prob_loss=float(shares @ fill.lost) / fill.size.mean,
    )
    return Solution(measures)


def _time_shares(queue: Queue, fill: Fill, progress: Progress) -> Floats:
    enters = fill.enters
    distinct, places = np.unique(enters, return_inverse=True)
    quiet = chance_of_none(queue.service, queue.arrivals.rate * distinct)[places]
    # By level: the batches that find it, those from below that pass it, and those that start a
    # busy period there.
    flows = np.zeros((3, fill.capacity + 1))
    found, passing, opening = flows
    found[0], opening[1:] = 1.0, fill.jumps(0)
    for level in range(1, fill.capacity + 1):
        passing[level - 1 : -1] += found[level - 1] * np.cumsum(fill.jumps(level - 1)[::-1])[::-1]
        finds = fill.finds(level)
        found[level:] += opening[level] * finds
        upward = passing[level] + enters[level] * found[level]
        if upward > CEILING * quiet[level]:
            flows *= quiet[level] / upward
            found[level:] += finds
        elif upward:
            found[level:] += upward / quiet[level] * finds
        if level % 256 == 0:
            progress(level / fill.capacity)
    return found / found.sum()


def _fill(queue: Queue) -> Fill:
    assert queue.batch
    assert queue.capacity
    rule = Whole if queue.batch.acceptance == "whole" else Partial
    if queue.capacity > rule.most_capacity:
        raise TooLarge(
            f"With `{queue.batch.acceptance}` acceptance it takes `capacity` up to "
            f"{rule.most_capacity:,}. Try /v1/simulate.",
            pointer="/model/capacity",
        )
    return rule(queue.batch.size, queue.capacity)


def _cost(queue: Queue, request: SolveRequest) -> float:
    fill = _fill(queue)
    balance = fill.capacity * (2e-5 + 4e-9 * fill.capacity)
    return fill.cost(queue.service, queue.arrivals.rate) + balance


def _objection(queue: Queue) -> str | None:
    return None if queue.capacity and queue.batch else "it needs a `capacity` and a `batch`"


MG1_BATCH_BUFFER = Method(
    name="mg1_batch_buffer",
    accuracy="exact",
    kind=Queue,
    needs="Poisson batches, admitted in part or whole, any service, one server and a `capacity` "
    "(M[X]/G/1/K)",
    gives="means, the chance of loss, and state probabilities",
    literature="Baba (1984)",
    covers=frozenset(
        {Feature.GENERAL_SERVICE, Feature.FINITE_BUFFER, Feature.NO_WAITING_ROOM, Feature.BATCHES}
    ),
    objection=_objection,
    extras=frozenset({Extra.STATE_PROBABILITIES}),
    cost=_cost,
    solve=_solve,
)
