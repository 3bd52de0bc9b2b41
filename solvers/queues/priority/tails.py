"""Percentiles and tails of each class, by inverting its transforms."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.method import Solution
from solvers.model.distributions import Distribution
from solvers.model.distributions.exponentials import Numbers
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.queues import inversion
from solvers.queues.inversion import InvertedTail
from solvers.queues.mg1.busy_period import ROUNDS
from solvers.queues.percentiles import evaluations, wants_delays
from solvers.queues.priority.levels import formula_cost
from solvers.queues.priority.outcomes import Outcome
from solvers.queues.priority.transforms import Transforms

# What one call of a transform costs, whatever the number of points.
_CALL = 3e-5


class Inverter:
    """Gives outcomes their delays, and afterwards reports how well those were inverted."""

    def __init__(self, queue: MulticlassQueue, request: SolveRequest) -> None:
        self.wanted = wants_delays(request)
        self._queue = queue
        self._tails: dict[str, dict[str, InvertedTail]] = {}

    def add(
        self, outcome: Outcome, transforms: Transforms, preempting: Sequence[Stream] = ()
    ) -> None:
        service, at_once = outcome.stream.service, 1 - outcome.prob_wait
        rate = sum(other.arrival_rate * float(other.service.survival(0)) for other in preempting)
        undisturbed = float(service.transform(rate))
        jump = at_once * _largest_jump(service, preempting)
        scale = outcome.mean_wait if 0 < outcome.mean_wait < math.inf else service.mean
        wait = self._tail(
            lambda s: (1 - transforms.wait(s)) / s,
            outcome.prob_wait + at_once * rate * float(service.survival_transform(rate)),
            scale,
        )
        wait.least_error = jump

        def without_jumps(s: Numbers) -> Numbers:
            """Less the customers who start at once and are never interrupted."""
            direct = undisturbed - service.transform(s + rate) if service.is_discrete else 0.0
            return (1 - transforms.response(s) - at_once * direct) / s

        instant = at_once * (1 - float(service.survival(0)))
        response = self._tail(without_jumps, 1 - instant, scale + service.mean)
        if service.is_discrete:
            values, chances = service.atoms
            weights = at_once * chances * np.exp(-rate * values)
            response.known = lambda time: float(weights[values > time].sum())
            response.least_error = jump if self._queue.order == "priority_resume" else 0.0
        outcome.wait, outcome.response = wait.delay, response.delay
        self._tails[outcome.stream.name] = {"wait": wait, "response_time": response}

    def _tail(self, transform: inversion.Transform, at_zero: float, scale: float) -> InvertedTail:
        services = [stream.service for stream in self._queue.streams]
        ripples = [service.mean for service in services if service.scv < 0.05]
        return InvertedTail(
            transform,
            at_zero,
            scale,
            detail=min(ripples, default=math.inf),
            point_cost=_calls(self._queue) * max(service.transform_cost for service in services),
        )

    def noted(self, solution: Solution) -> Solution:
        """The solution, marked approximate if any point that it gives falls short."""
        for delay in ("wait", "response_time"):
            for name in (f"{delay}_percentiles", f"{delay}_tail"):
                estimates = []
                for owner, tails in self._tails.items():
                    own: dict[str, Any] = dict(solution.classes[owner])
                    estimates += tails[delay].estimates(at["time"] for at in own.get(name, []))
                inversion.note_estimates(solution, name, estimates)
        return solution


def _largest_jump(service: Distribution, preempting: Sequence[Stream]) -> float:
    """A bound on the chance that interruptions add up to any one length above 0."""
    rate = sum(other.arrival_rate for other in preempting if other.service.is_discrete)
    return min(1 / math.e, rate * service.mean)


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
    kinked = any(service.is_discrete or service.kinks for service in services)
    points = inversion.KINKED_POINTS if kinked else inversion.SMOOTH_POINTS
    call = _CALL + points * sum(service.transform_cost for service in services) / len(services)
    # The system's percentiles evaluate every class again.
    tails = 2 * len(services) * (2 * evaluations(request) - len(request.thresholds))
    return formula_cost(queue, request) + tails * _calls(queue) * call / 2
