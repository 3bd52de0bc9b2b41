"""Priorities on several servers: exact for one exponential service time, otherwise scaled."""

import functools
import math
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from solvers.method import Solution
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.erlang import erlang_c, log_odds_of_free_server
from solvers.queues.general import two_moments
from solvers.queues.multiclass import transforms
from solvers.queues.multiclass.levels import (
    Level,
    flows_of,
    formula_cost,
    levels_of,
    poisson_by_type,
    work_moment,
)
from solvers.queues.multiclass.outcomes import Outcome, Starved, assemble, starved
from solvers.queues.multiclass.tails import Inverter
from solvers.work import Progress

# A difference of two queue lengths below this share of them is integrated instead.
_NARROW = 1e-3


def common_rate_objection(queue: MulticlassQueue) -> str | None:
    mean = queue.streams[0].service.mean
    if all(math.isclose(stream.service.mean, mean, rel_tol=1e-14) for stream in queue.streams):
        return None
    return "it needs the same mean service time for every class"


def solve_common_rate(
    queue: MulticlassQueue, request: SolveRequest, progress: Progress
) -> Solution:
    levels, servers = levels_of(queue), int(queue.server_count)
    preemptive, inverter = queue.order == "priority_resume", Inverter(queue, request)
    outcomes = _starved_classes(levels)
    for level in filter(lambda level: level.stable, levels):
        prob_wait = erlang_c(servers, (level if preemptive else levels[-1]).load_through)
        for stream in level.streams:
            if preemptive and level.count_above:
                wait = stream.service.mean * _line_per_load(servers, level)
                outcomes.append(Outcome(stream=stream, mean_wait=wait, prob_wait=prob_wait))
            else:
                outcome = _never_preempted(stream, level, prob_wait)
                if inverter.wanted:
                    inverter.add(outcome, transforms.common_rate(stream.service, level, prob_wait))
                outcomes.append(outcome)
    prob_empty = _prob_empty(servers, levels[-1].load_through) if levels[-1].stable else None
    return inverter.noted(assemble(queue, outcomes, request, progress, prob_empty))


def _starved_classes(levels: Sequence[Level]) -> list[Outcome | Starved]:
    overloaded = [level for level in levels if not level.stable]
    return [starved(stream, level.served_share) for level in overloaded for stream in level.streams]


def _never_preempted(stream: Stream, level: Level, prob_wait: float) -> Outcome:
    """While all are busy, the servers act as one fast one (Cobham; Kella and Yechiali)."""
    mean, servers = stream.service.mean, level.servers
    free = 1 - level.load_above / servers
    delay = mean / (servers - level.load_through) / free
    spread = 2 * level.load_above * mean / (servers * free) ** 2
    variance = prob_wait * delay * ((2 - prob_wait) * delay + spread)
    return Outcome(
        stream=stream,
        mean_wait=prob_wait * delay,
        prob_wait=prob_wait,
        wait_variance=variance,
        response_time_variance=variance + mean * mean,
    )


def _line_per_load(servers: int, level: Level) -> float:
    """A level's line is what it adds to the M/M/c line of those above it (Buzen and Bondi)."""

    def line(load: float) -> float:
        return erlang_c(servers, load) * load / (servers - load)

    def slope(load: float) -> float:
        spare = servers - load
        return line(load) * ((spare + 1) / load + (2 - erlang_c(servers, load)) / spare)

    above, through = line(level.load_above), line(level.load_through)
    if through - above > _NARROW * through:
        return (through - above) / level.load
    middle, reach = level.load_above + level.load / 2, level.load / math.sqrt(12)
    return (slope(middle - reach) + slope(middle + reach)) / 2


def _prob_empty(servers: int, load: float) -> float:
    free = log_odds_of_free_server(servers, load, servers - load)
    log_total = float(np.logaddexp(free, math.log(servers / (servers - load))))
    return math.exp(-load - poisson.log_term(servers, load, servers - load) - log_total)


def solve_scaled(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    """Priorities are taken to change the wait of M/G/c as they do that of one fast server."""
    levels, servers = levels_of(queue), int(queue.server_count)
    preemptive = queue.order == "priority_resume"
    flows = [flows_of([level]) for level in levels]
    rates = np.cumsum([math.fsum(flow.rate for flow in own) for own in flows]).tolist()
    squares = np.cumsum([work_moment(own, 2) for own in flows]).tolist()

    @functools.cache
    def queue_through(place: int) -> tuple[float, float]:
        """The chance of waiting, and the factor on the wait, of the levels down to this one."""
        load = levels[place].load_through
        if not levels[place].stable:
            return erlang_c(servers, load), 1.0
        return erlang_c(servers, load), _against_one_server(
            servers, rates[place], load, squares[place]
        )

    outcomes = _starved_classes(levels)
    for place, level in enumerate(takewhile(lambda level: level.stable, levels)):
        last = place if preemptive else len(levels) - 1
        prob_wait, factor = queue_through(last)
        work = squares[last] / (2 * (servers - level.load_through))
        for stream in level.streams:
            interrupted = level.load_above * stream.service.mean / servers if preemptive else 0.0
            wait = factor * (work + interrupted) / (servers - level.load_above)
            outcomes.append(Outcome(stream=stream, mean_wait=wait, prob_wait=prob_wait))
    solution = assemble(queue, outcomes, request, progress)
    solution.two_moments_suffice = poisson_by_type(queue.streams)
    return solution


def scaled_cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    queues = len(queue.streams) if queue.order == "priority_resume" else 1
    return formula_cost(queue, request) + 1e-4 * queues


def _against_one_server(servers: int, rate: float, load: float, square: float) -> float:
    """The wait in order of arrival, over that at one server as fast as all of them.

    `square` is the second `work_moment`.
    """
    scv = max(0.0, square / (load * (load / rate)) - 1)
    station = two_moments.TwoMoments(servers, load, servers - load, 1.0, scv)
    fast = station.load * station.variability / station.spare_servers
    return two_moments.mean_wait(station) / fast
