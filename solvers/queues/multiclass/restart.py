"""M/G/1 priorities where a preempted customer starts again with the same service time (Gaver).

Each priority sees an M/G/1 queue whose service is the completion time: from a customer's first
start to its departure, with the busy periods of the higher priorities that interrupt it.
"""

import math
from typing import NamedTuple

from solvers.method import Solution
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.model.stability import keeps_up
from solvers.queues.multiclass import single_server, tails, transforms
from solvers.queues.multiclass.interruptions import failures
from solvers.queues.multiclass.levels import (
    Level,
    levels_of,
    offered,
    work_around,
    work_moment,
)
from solvers.queues.multiclass.outcomes import Outcome, Starved, assemble
from solvers.queues.multiclass.tails import Inverter
from solvers.queues.percentiles import evaluations
from solvers.work import Progress


class _Busy(NamedTuple):
    """The first two moments of a stretch of time, each times the rate at which it starts."""

    first: float
    second: float

    def extended_by(self, completions: "_Busy") -> "_Busy":
        """The busy periods of these classes together with the next priority."""
        idle = 1 - completions.first
        first = (self.first + completions.first) / idle
        return _Busy(first, (self.second + completions.second * (1 + first)) / idle**2)


class _Completion(NamedTuple):
    served: float
    interrupted: float
    second_moment: float


def solve(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    top, *lower = levels_of(queue)
    inverter = Inverter(queue, request)
    (around,) = work_around([top], True)
    outcomes: list[Outcome | Starved] = [
        *single_server.level_outcomes(top, around, [], True, inverter)
    ]
    own = _Busy(top.load, work_moment(offered(top.streams), 2))
    above: _Busy | None = _Busy(0.0, 0.0).extended_by(own)
    for level in lower:
        if above is None:
            outcomes += [Starved(stream, 0.0, 0.0) for stream in level.streams]
        else:
            found, above = _level_outcomes(level, above)
            outcomes += found
            if inverter.wanted and level is lower[0]:
                _add_delays(found, level, inverter)
    prob_empty = 1 / (1 + above.first) if above else None
    solution = assemble(queue, outcomes, request, progress, prob_empty)
    if any(isinstance(found, Starved) and found.busy_servers is None for found in outcomes):
        solution.warnings.append(
            "A service that keeps starting again takes infinitely long on average, since its "
            "tail falls more slowly than the gaps between interruptions. Try `priority_resume`."
        )
    return inverter.noted(solution)


def _add_delays(outcomes: list[Outcome | Starved], level: Level, inverter: Inverter) -> None:
    for outcome in outcomes:
        if isinstance(outcome, Outcome):
            delays = transforms.restarted(outcome.stream.service, level, 1 - outcome.prob_wait)
            inverter.add(outcome, delays, level.higher)


def _level_outcomes(level: Level, above: _Busy) -> tuple[list[Outcome | Starved], _Busy | None]:
    """With the busy periods that the next priority sees, or None if they never end."""
    times = [(stream, _completion(stream, level.rate_above, above)) for stream in level.streams]
    own = _Busy(
        sum(stream.arrival_rate * (time.served + time.interrupted) for stream, time in times),
        sum(stream.arrival_rate * time.second_moment for stream, time in times),
    )
    if not keeps_up(own.first, 1):
        return [_starved(stream, time, own.first) for stream, time in times], None
    first_start = own.second / (2 * (1 - own.first)) + above.second / (2 * (1 + above.first))
    return [
        Outcome(
            stream=stream,
            mean_wait=first_start + time.interrupted,
            prob_wait=(above.first + own.first) / (1 + above.first),
            time_served=time.served,
        )
        for stream, time in times
    ], above.extended_by(own)


def _completion(stream: Stream, rate: float, above: _Busy) -> _Completion:
    count = failures(stream.service, rate)
    served = count.mean / rate
    both = count.square * above.first + count.served_square
    second = 2 * both * (1 + above.first) / rate**2 + served * above.second
    return _Completion(served, served * above.first, second)


def _starved(stream: Stream, time: _Completion, load: float) -> Starved:
    """A completion time of infinite mean brings the throughput of its whole line to 0."""
    throughput = stream.arrival_rate / load
    return Starved(stream, throughput, throughput * time.served if math.isfinite(load) else None)


def cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    quadratures = 0.02 * evaluations(request)
    return tails.cost(queue, request) + 8e-5 * len(queue.streams) + quadratures
