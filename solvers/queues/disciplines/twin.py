"""Solving a queue through a twin: one served in order of arrival, with as many present."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from solvers import choice
from solvers.method import Extra, Method, Solution
from solvers.model.limits import Limits
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues import stand_ins
from solvers.work import Progress

PREEMPTIVE = ("processor_sharing", "lcfs_preemptive")
OF_NUMBER_PRESENT = frozenset({Extra.STATE_PROBABILITIES, Extra.TIMES})

_AT_A_MOMENT = frozenset(
    {"time", "utilization", "throughput", "mean_in_system", "mean_in_queue"}
    | {"prob_empty", "prob_loss", "state_probabilities"}
)
_IN_THE_LONG_RUN = _AT_A_MOMENT | {
    "mean_response_time",
    "mean_wait",
    "prob_wait",
    "prob_abandon",
    "mean_busy_period",
    "busy_period_moments",
}


def in_order_of_arrival(queue: Queue) -> Queue:
    patience = queue.patience if queue.can_abandon else None
    return queue.model_copy(update={"discipline": "fcfs", "patience": patience})


@dataclass(frozen=True)
class Twin:
    """The best of some methods, run on a queue's twin."""

    methods: Sequence[Method[Queue]]
    of: Callable[[Queue], Queue] = in_order_of_arrival

    @property
    def compiled(self) -> bool:
        return any(method.compiled for method in self.methods)

    def fitting(self, queue: Queue) -> list[Method[Queue]]:
        return stand_ins.fitting(self.methods, self.of(queue))

    def withheld(self, queue: Queue) -> frozenset[Extra]:
        return OF_NUMBER_PRESENT - stand_ins.extras_of(self.methods, self.of(queue))

    def cost(self, queue: Queue, request: SolveRequest) -> float:
        return self._choose(queue, request)[0].cost + stand_ins.choosing_cost(request)

    def solve(self, queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
        """The twin's measures, less those that depend on the order of service."""
        chosen, asked = self._choose(queue, request)
        solution = chosen.method.solve(asked.model, asked, progress)
        system = _only(solution.system, _IN_THE_LONG_RUN)
        if "transient" in solution.system:
            moments = [_only(moment, _AT_A_MOMENT) for moment in solution.system["transient"]]
            system["transient"] = cast(Any, moments)
        if system.pop("prob_wait", None) is not None:
            system |= _prob_wait(queue, solution.system["prob_wait"])
        return replace(solution, system=system)

    def _choose(self, queue: Queue, request: SolveRequest) -> tuple[choice.Choice, SolveRequest]:
        twin, methods = self.of(queue), self.fitting(queue)
        asked = request.model_copy(update={"model": twin, "percentiles": [], "thresholds": []})
        if request.times:
            # The queue may be unstable, and only a method with transients is ready for that.
            methods = [m for m in methods if Extra.TIMES in m.extras_for(twin)] or methods
        return choice.best(methods, asked, Limits()), asked


def _only(measures: Mapping[str, Any], names: frozenset[str]) -> Measures:
    return cast(Measures, {name: value for name, value in measures.items() if name in names})


def _prob_wait(queue: Queue, in_twin: float) -> Measures:
    if queue.order not in PREEMPTIVE:
        # At a slot's edge, a newcomer may or may not start ahead of those who wait.
        return {} if queue.slotted or _starts_a_contest(queue) else {"prob_wait": in_twin}
    some_held_up = queue.vacation or (queue.batch and queue.order == "lcfs_preemptive")
    return {} if some_held_up else {"prob_wait": 0.0}


def _starts_a_contest(queue: Queue) -> bool:
    """Whether the arrival that reaches a threshold vies for a server with those already there."""
    threshold = (queue.vacation.customers if queue.vacation else None) or 1
    return threshold > (1 if queue.batch else queue.server_count)
