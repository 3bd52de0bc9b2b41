"""Classes that a station cannot tell apart are one queue, whose answer is shared out.

Exponential classes of different rates are also one queue, with hyperexponential service, as long
as the order of service is blind to how long a customer will take.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from solvers import choice
from solvers.method import Extra, Method, Solution
from solvers.model.distributions import Distribution, Exponential, Hyperexponential
from solvers.model.limits import Limits
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Accuracy, Measures
from solvers.model.station import Station
from solvers.queues import stand_ins
from solvers.queues.multiclass.levels import load_of, poisson_by_type, rate_of
from solvers.work import Progress

_MOST_RATES = 50

_SHARED_OUT = ("utilization", "throughput", "mean_in_system", "mean_in_queue")
_OF_WAITING = (
    *("mean_wait", "mean_wait_served", "prob_wait", "prob_loss", "prob_abandon"),
    *("wait_percentiles", "wait_tail", "wait_variance", "wait_moments"),
)
_OF_RESPONSE = (
    *("mean_response_time", "response_time_percentiles", "response_time_tail"),
    *("response_time_variance", "response_time_moments"),
)


@dataclass(frozen=True)
class Merger:
    """Hands the merged queue to the best of some methods for one class, all of one accuracy."""

    methods: Sequence[Method[Queue]]
    accuracy: Accuracy
    mixes_rates: bool

    def objection(self, model: MulticlassQueue) -> str | None:
        if reason := _why_apart(model):
            return reason
        if not _same_service(model) and not (self.mixes_rates and _rates_mix(model)):
            return "it needs the same service time for every class" + self.mixes_rates * (
                ", or exponential ones in an order that does not depend on them"
            )
        if not stand_ins.fitting(self.methods, _merged(model)):
            return f"no {self.accuracy} method fits the queue of all the classes together"
        return None

    def withheld(self, model: MulticlassQueue) -> frozenset[Extra]:
        given = stand_ins.extras_of(self.methods, _merged(model))
        return frozenset(Extra) - (given - {Extra.TIMES} if _starts_unmixed(model) else given)

    def cost(self, model: MulticlassQueue, request: SolveRequest) -> float:
        points = len(request.percentiles) + len(request.thresholds)
        # An approximation also has each class compared with those that were studied.
        each = 1.7e-5 if self.accuracy == "exact" else 3.5e-5
        sharing = len(model.streams) * (each + 3e-6 * points)
        chosen, _ = self._choose(model, request)
        return stand_ins.choosing_cost(request) + sharing + chosen.cost

    def solve(self, model: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
        chosen, asked = self._choose(model, request)
        solution = chosen.method.solve(asked.model, asked, progress)
        if len(model.streams) == 1:
            solution.classes = {model.streams[0].name: solution.system.copy()}
            return solution
        solution.two_moments_suffice &= poisson_by_type(model.streams)
        rate, load, alike = rate_of(model.streams), load_of(model.streams), _same_service(model)
        for stream in model.streams:
            own = _share(solution.system, stream.arrival_rate / rate)
            if not alike:
                own = _with_own_service(own, stream, load / rate)
            solution.classes[stream.name] = own
        if not alike and (request.percentiles or request.thresholds):
            solution.warnings.append(
                "This method has no percentiles or tails of the response time for each class. "
                "Try /v1/simulate."
            )
        return solution

    def _choose(
        self, model: MulticlassQueue, request: SolveRequest
    ) -> tuple[choice.Choice, SolveRequest]:
        queue, times = _merged(model), [] if _starts_unmixed(model) else request.times
        asked = request.model_copy(update={"model": queue, "times": times})
        chosen = choice.best(stand_ins.fitting(self.methods, queue), asked, Limits())
        if not (times and Extra.TIMES in chosen.method.extras_for(queue)):
            queue.require_stable()
        return chosen, asked


def _why_apart(model: MulticlassQueue) -> str | None:
    first, *others = model.streams
    if not others:
        return None
    if model.slotted or not all(stream.arrivals.is_exponential for stream in model.streams):
        return "it needs Poisson arrivals, or a single class"
    if any(stream.priority != first.priority for stream in others):
        return "it needs the same priority for every class"
    if model.can_abandon and not all(_same(stream.patience, first.patience) for stream in others):
        return "it needs the same patience for every class"
    return None


def _same(one: Distribution | None, other: Distribution | None) -> bool:
    if one and other and one.is_exponential and other.is_exponential:
        return one.mean == other.mean
    return one == other


def _same_service(model: MulticlassQueue) -> bool:
    return all(_same(stream.service, model.streams[0].service) for stream in model.streams)


def _rates_mix(model: MulticlassQueue) -> bool:
    blind = model.order in ("fcfs", "lcfs", "random") or model.order.startswith("priority")
    plain = not (model.batch or model.first_service or model.load_factors)
    exponential = all(stream.service.is_exponential for stream in model.streams)
    return blind and plain and exponential and len(model.streams) <= _MOST_RATES


def _starts_unmixed(model: MulticlassQueue) -> bool:
    """`initial_customers` are all of the first class, so the mixed service time is not theirs."""
    return bool(model.initial_customers) and not _same_service(model)


def _merged(model: MulticlassQueue) -> Queue:
    streams, first = model.streams, model.streams[0]
    arrivals, service = first.arrivals, first.service
    if len(streams) > 1:
        arrivals = Exponential.model_construct(given_rate=sum(s.arrivals.rate for s in streams))
    if not _same_service(model):
        rate = rate_of(streams)
        service = Hyperexponential(
            type="hyperexponential",
            probabilities=[stream.arrival_rate / rate for stream in streams],
            means=[stream.service.mean for stream in streams],
        )
    fields = {name: getattr(model, name) for name in Station.model_fields}
    fields |= {"arrivals": arrivals, "service": service, "patience": first.patience}
    return Queue.model_construct(**fields, slotted=model.slotted)


def _share(system: Measures, share: float) -> Measures:
    whole = cast(dict[str, Any], system)
    own = {name: share * whole[name] for name in _SHARED_OUT if name in whole}
    own |= {name: whole[name] for name in (*_OF_WAITING, *_OF_RESPONSE) if name in whole}
    return cast(Measures, own)


def _with_own_service(shared: Measures, stream: Stream, mean_service: float) -> Measures:
    own: dict[str, Any] = {name: x for name, x in shared.items() if name not in _OF_RESPONSE}
    if "utilization" in own:
        own["utilization"] *= stream.service.mean / mean_service
    if "mean_wait" in own:
        served = (1 - own.get("prob_abandon", 0.0)) * stream.service.mean
        own["mean_response_time"] = own["mean_wait"] + served
        own["mean_in_system"] = own["mean_in_queue"] + own["throughput"] * stream.service.mean
    return cast(Measures, own)
