"""Erlang A (M/M/c+M), in a time that grows with neither the servers nor the patience."""

import math

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import state_dependent
from solvers.queues.birth_death.abandonment import ImpatientQueue
from solvers.queues.birth_death.offered_wait import OfferedWait, around_peak
from solvers.queues.birth_death.open_queue import closed_form_cost
from solvers.queues.percentiles import evaluations
from solvers.work import Progress


def erlang_a(model: Queue) -> ImpatientQueue:
    """A queue with exponential patience and no `capacity`, for its `means` and `service_level`."""
    assert model.patience
    patience_rate, arrival_rate = model.patience.rate, model.arrivals.rate
    departures = model.server_count * model.service.rate
    spare = model.spare_servers * model.service.rate
    # At the likeliest offered wait, customers patient enough come no faster than they are served.
    peak = math.log1p(max(-spare, 0) / departures)
    staying, slope = min(arrival_rate, departures) / patience_rate, max(spare, 0)

    def log_density(offsets: Floats) -> Floats:
        return -slope * offsets - staying * _above_tangent(patience_rate * offsets)

    width = 1 / (slope + patience_rate * min(staying, math.sqrt(staying)))
    density = around_peak(log_density, peak / patience_rate, width)
    log_peak = staying * float(_above_tangent(np.array([-peak]))[0])
    return ImpatientQueue(model, OfferedWait(density, model.patience), log_peak)


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    if model.capacity is not None:
        return state_dependent.solve(model, request, progress)
    queue = erlang_a(model)

    def line_weights(count: int) -> Floats:
        leaving = np.arange(1, count) * queue.offered.patience.rate
        ratios = model.arrivals.rate / (queue.servers * model.service.rate + leaving)
        return np.append(0.0, np.cumsum(np.log(ratios), dtype=np.longdouble).astype(float))

    return Solution(queue.measures(request, line_weights, progress))


def cost(model: Queue, request: SolveRequest) -> float:
    if model.capacity is not None:
        return state_dependent.cost(model, request)
    return 8e-4 + 2e-4 * evaluations(request) + closed_form_cost(model, request)


def _above_tangent(values: Floats) -> Floats:
    """exp(-x) - 1 + x, which as written cancels near 0."""
    near = np.clip(values, -0.5, 0.5)
    series = np.ones_like(near)
    for order in range(15, 2, -1):
        series = 1 - series * near / order
    return np.where(values == near, series * near * near / 2, np.expm1(-values) + values)
