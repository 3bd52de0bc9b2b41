"""Percentiles and tails of each class, by inverting its transforms."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.method import Solution
from solvers.model.distributions.exponentials import Numbers
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.queues import inversion
from solvers.queues.inversion import InvertedTail, Transform
from solvers.queues.mg1.busy_period import ROUNDS
from solvers.queues.multiclass.jumps import Jumps
from solvers.queues.multiclass.levels import formula_cost
from solvers.queues.multiclass.outcomes import Outcome
from solvers.queues.multiclass.transforms import Transforms
from solvers.queues.percentiles import evaluations, wants_delays

# What one call of a transform costs, whatever the number of points.
_CALL = 3e-5
# What it costs to sum the series of one tail.
_SUMMING = 1.5e-4
# What the integral over a restarted service costs for each point.
_QUADRATURE = 6e-5
# A sum of service times that passes a threshold by rounding alone has not passed it.
_ROUNDING = 1 + 1e-15


class Inverter:
    """Gives outcomes their delays, and afterwards reports how well those were inverted."""

    def __init__(self, queue: MulticlassQueue, request: SolveRequest) -> None:
        self.wanted = wants_delays(request)
        self._queue = queue
        services = [stream.service for stream in queue.streams] if self.wanted else []
        ripples = [service.mean for service in services if service.scv < 0.05]
        self._detail = min(ripples, default=math.inf)
        self._point_cost = _calls(queue) * max((s.transform_cost for s in services), default=0.0)
        self._point_cost += _QUADRATURE * (queue.order == "priority_restart")
        self._tails: dict[str, tuple[InvertedTail, InvertedTail]] = {}

    def add(
        self, outcome: Outcome, transforms: Transforms, preempting: Sequence[Stream] = ()
    ) -> None:
        service, at_once = outcome.stream.service, 1 - outcome.prob_wait
        resumes = self._queue.order == "priority_resume"
        jumps = Jumps.of(service, preempting, resumes=resumes)
        scale = outcome.mean_wait if 0 < outcome.mean_wait < math.inf else service.mean

        def inverted(transform: Transform, at_zero: float, *, with_service: bool) -> InvertedTail:
            times, chances = jumps.atoms(with_service=with_service)

            def smooth_part(s: Numbers) -> Numbers:
                steps = jumps.tail_transform(s, with_service=with_service)
                return (1 - transform(s)) / s - at_once * steps

            # Time lost to a restart is continuous, and smooths the response time.
            has_jumps = not with_service or (resumes and service.is_discrete)
            return InvertedTail(
                smooth_part,
                at_zero,
                scale + with_service * service.mean,
                known=lambda time: at_once * float(chances[times > time * _ROUNDING].sum()),
                detail=self._detail,
                point_cost=self._point_cost,
                least_error=has_jumps * at_once * jumps.unseen,
            )

        interrupted = jumps.rate * float(service.survival_transform(jumps.rate))
        instant = 1 - float(service.survival(0))
        waits = outcome.prob_wait + at_once * interrupted
        wait = inverted(transforms.wait, waits, with_service=False)
        response = inverted(transforms.response, 1 - at_once * instant, with_service=True)
        outcome.wait, outcome.response = wait.delay, response.delay
        self._tails[outcome.stream.name] = wait, response

    def noted(self, solution: Solution) -> Solution:
        """The solution, marked approximate if any point that it gives falls short."""
        estimates: defaultdict[str, list[inversion.Estimate]] = defaultdict(list)
        for owner, tails in self._tails.items():
            for name, tail, times in inversion.points_of(solution.classes[owner], *tails):
                estimates[name] += tail.estimates(times)
        if len(self._tails) == len(solution.classes):
            waits, responses = zip(*self._tails.values(), strict=True)
            for name, mixed, times in inversion.points_of(solution.system, waits, responses):
                estimates[name] += self._of_mixture(mixed, times)
        for name, found in estimates.items():
            inversion.note_estimates(solution, name, found)
        return solution

    def _of_mixture(
        self, tails: Sequence[InvertedTail], times: Sequence[float]
    ) -> Iterator[inversion.Estimate]:
        rates = {stream.name: stream.arrival_rate for stream in self._queue.streams}
        shares = np.array([rates[name] for name in self._tails]) / sum(rates.values())
        for found in zip(*(tail.estimates(times) for tail in tails), strict=False):
            yield inversion.Estimate(*(shares @ np.array(found)).tolist())


def _calls(queue: MulticlassQueue) -> float:
    """How many transforms of service times go into that of one delay."""
    count = len(queue.streams)
    if queue.servers != 1:
        return 2
    if queue.order == "fcfs":
        return count + 1
    return count * (1 + ROUNDS / 3) + 25 * (queue.order == "priority_restart")


def cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    if not wants_delays(request):
        return formula_cost(queue, request)
    services = [stream.service for stream in queue.streams]
    points = inversion.SMOOTH_POINTS * (4 if any(service.kinks for service in services) else 1)
    if any(service.is_discrete for service in services):
        # A point on a kink takes several times as many.
        points = 3 * inversion.KINKED_POINTS // 2
    call = _CALL + points * sum(service.transform_cost for service in services) / len(services)
    # The system's percentiles evaluate every class again.
    tails = 2 * len(services) * (2 * evaluations(request) - len(request.thresholds))
    each = _SUMMING + _calls(queue) * call / 2
    return formula_cost(queue, request) + 4e-4 * len(services) + tails * each


def states_cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    """Of the numbers present, from the transform of each class's response time."""
    if not request.state_probabilities:
        return 0.0
    points = 4 * request.state_probabilities
    return _calls(queue) * sum(_CALL + points * s.service.transform_cost for s in queue.streams)
