"""The steady state of one interval, by the best method for a queue that stays as it is then."""

import contextlib
import math
from collections.abc import Sequence
from functools import partial
from typing import Any, cast

from solvers import choice
from solvers.method import Method
from solvers.model.distributions import Exponential, Schedule
from solvers.model.errors import TooLarge
from solvers.model.limits import Limits
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Values
from solvers.queues import stand_ins
from solvers.queues.varying.timeline import Interval
from solvers.work import Progress

# Exact methods may take so many seconds over all the intervals, before approximations step in.
EXACT_SECONDS = 1.0

_KEPT = (
    *("utilization", "throughput", "mean_in_system", "mean_in_queue", "mean_response_time"),
    *("mean_wait", "prob_wait", "prob_loss", "prob_abandon", "prob_empty"),
    *("wait_tail", "response_time_tail"),
)


class SteadyStates:
    """Solves each pair of a rate and a count of servers once."""

    def __init__(self, methods: Sequence[Method[Queue]], queue: Queue) -> None:
        self._queue, self._fitting = queue, partial(stand_ins.fitting, methods)
        self._plain, self._limits = SolveRequest.model_construct(model=queue), Limits()
        self._found: dict[tuple[float, float], Values | None] = {}
        self.warnings: dict[str, None] = {}
        self.two_moments_suffice = True

    def twin(self, interval: Interval) -> Queue | None:
        """None for an interval that is idle, unstaffed or overloaded, and so needs no method."""
        if not (interval.rate and interval.servers):
            return None
        changes: dict[str, Any] = {"servers": interval.servers} if self._queue.shifts else {}
        if isinstance(self._queue.arrivals, Schedule):
            changes["arrivals"] = Exponential.model_validate({"rate": interval.rate})
        twin = self._queue.model_copy(update=changes)
        if twin.patience and not twin.service.is_exponential and not self._is_within_reach(twin):
            self.warnings[
                "With abandonment, service was taken as exponential with the same mean. The shape "
                "of the service time matters least when there are many servers."
            ] = None
            service = Exponential.model_validate({"mean": twin.service.mean})
            twin = twin.model_copy(update={"service": service})
        return twin if twin.is_stable else None

    def is_covered(self, interval: Interval) -> bool:
        twin = self.twin(interval)
        return twin is None or bool(self._fitting(twin))

    def cost(self, interval: Interval, request: SolveRequest, count: int) -> float:
        twin = self.twin(interval)
        return self._choose(twin, request, count)[0].cost if twin else 0.0

    def solve(
        self, interval: Interval, request: SolveRequest, count: int, progress: Progress
    ) -> Values | None:
        """None under overload. `count` intervals share the time for exact methods."""
        key = interval.rate, interval.servers
        if key in self._found:
            return self._found[key]
        if twin := self.twin(interval):
            chosen, asked = self._choose(twin, request, count)
            solution = chosen.method.solve(twin, asked, progress)
            self.two_moments_suffice &= solution.two_moments_suffice
            self.warnings |= dict.fromkeys(solution.warnings)
            system = cast(dict[str, Any], solution.system)
            self._found[key] = cast(Values, {k: system[k] for k in _KEPT if k in system})
        else:
            self._found[key] = self._without_service(interval, request)
        return self._found[key]

    def _is_within_reach(self, twin: Queue) -> bool:
        request = self._plain.model_copy(update={"model": twin})
        for method in self._fitting(twin):
            with contextlib.suppress(TooLarge):
                if method.cost(twin, request) < EXACT_SECONDS / 20:
                    return True
        return False

    def _choose(
        self, twin: Queue, request: SolveRequest, count: int
    ) -> tuple[choice.Choice, SolveRequest]:
        asked = self._plain.model_copy(update={"model": twin, "thresholds": request.thresholds})
        limits = self._limits.model_copy(update={"exact_seconds": EXACT_SECONDS / count})
        return choice.best(self._fitting(twin), asked, limits), asked

    def _without_service(self, interval: Interval, request: SolveRequest) -> Values | None:
        if not interval.rate:
            idle = Values(throughput=0.0, mean_in_system=0.0, mean_in_queue=0.0, prob_empty=1.0)
            return idle | {"utilization": 0.0} if 0 < interval.servers < math.inf else idle
        if interval.servers or not (patience := self._queue.patience):
            return None
        # Everyone stays as long as their patience lasts.
        present = interval.rate * patience.mean
        found = Values(
            throughput=0.0,
            mean_in_system=present,
            mean_in_queue=present,
            mean_response_time=patience.mean,
            mean_wait=patience.mean,
            prob_wait=1.0,
            prob_abandon=1.0,
            prob_empty=math.exp(-present),
        )
        if times := request.thresholds:
            for name in ("wait_tail", "response_time_tail"):
                found[name] = [
                    {"time": time, "probability": chance}
                    for time, chance in zip(times, patience.survival(times).tolist(), strict=True)
                ]
        return found
