"""Erlang A (M/M/c+M), in a time that grows with neither the servers nor the patience."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import state_dependent
from solvers.queues.birth_death.abandonment import ImpatientQueue
from solvers.queues.birth_death.erlang import log_odds_of_free_server
from solvers.queues.birth_death.offered_wait import OfferedWait, around_peak
from solvers.queues.birth_death.open_queue import closed_form_cost
from solvers.queues.percentiles import evaluations
from solvers.work import Progress

# Lines that may be longer than this are integrated, which is then the quicker way.
_LONGEST_SUM = 20_000


class Performance(NamedTuple):
    """What staffing aims at. All four are over offered customers."""

    prob_wait: float
    prob_abandon: float
    mean_wait: float
    service_level: float
    """The share whose service starts in time, with an absolute error of about 1e-12."""


def erlang_a(
    servers: int,
    arrival_rate: float,
    service_rate: float,
    patience_rate: float,
    within: float = 0.0,
) -> Performance:
    """Erlang A with one server or more and an unlimited line. Palm's series, if short."""
    arrivals, departures = arrival_rate / patience_rate, servers * service_rate / patience_rate
    excess = max(arrivals - departures, 0.0)
    count = int(excess + 10 * math.sqrt(arrivals)) + 40
    # The second condition keeps the largest term of the series from overflowing.
    if count > _LONGEST_SUM or excess * math.log1p(excess / departures) > 600:
        return _by_integral(servers, arrival_rate, service_rate, patience_rate, within)
    lengths = np.arange(1.0, count)
    line = np.cumprod(arrivals / (departures + lengths))
    load, waiting = arrival_rate / service_rate, float(line.sum())
    log_odds = log_odds_of_free_server(servers, load, servers - load) - math.log1p(waiting)
    prob_wait, at_once = float(expit(-log_odds)), float(expit(log_odds))
    abandons = prob_wait * float(np.dot(lengths, line)) / (1 + waiting) / arrivals
    # Those served late are the same series, for the arrivals whose patience outlasts the time.
    elapsed = patience_rate * within
    late = float(np.dot(line, np.exp(-elapsed * lengths)))
    late *= math.exp(-arrivals * math.expm1(-elapsed) - departures * elapsed)
    in_time = prob_wait * max(waiting - late, 0.0) / (1 + waiting) * departures / arrivals
    return Performance(prob_wait, abandons, abandons / patience_rate, min(at_once + in_time, 1.0))


def _by_integral(
    servers: int, arrival_rate: float, service_rate: float, patience_rate: float, within: float
) -> Performance:
    rates = {"arrivals": arrival_rate, "service": service_rate, "patience": patience_rate}
    times = {field: {"rate": rate} for field, rate in rates.items()}
    queue = _queue(Queue.model_validate({"servers": servers, **times}))
    wait = queue.prob_wait * queue.offered.mean_wait()
    return Performance(queue.prob_wait, wait * patience_rate, wait, queue.service_level(within))


def _queue(model: Queue) -> ImpatientQueue:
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
    queue = _queue(model)

    def line_weights(count: int) -> Floats:
        leaving = np.arange(1, count) * queue.offered.patience.rate
        ratios = model.arrivals.rate / (queue.servers * model.service.rate + leaving)
        return np.append(0.0, np.cumsum(np.log(ratios), dtype=np.longdouble).astype(float))

    return Solution(queue.measures(request, line_weights, progress))


def cost(model: Queue, request: SolveRequest) -> float:
    if model.capacity is not None:
        return state_dependent.cost(model, request)
    return 3e-3 + 5e-4 * evaluations(request) + closed_form_cost(model, request)


def _above_tangent(values: Floats) -> Floats:
    """Like `tangent.above_tangent`, and slower, but for values below 0 too."""
    near = np.clip(values, -0.5, 0.5)
    series = np.ones_like(near)
    for order in range(15, 2, -1):
        series = 1 - series * near / order
    return np.where(values == near, series * near * near / 2, np.expm1(-values) + values)
