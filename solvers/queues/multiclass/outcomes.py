"""What becomes of each class, and the measures of the classes and the system that follow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

from solvers.method import Solution
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.model.validation import echo
from solvers.pace import stage
from solvers.queues.percentiles import Delay, delay_measures, mixture, wants_delays
from solvers.work import Progress

_SUMMED = ("utilization", "throughput", "mean_in_system", "mean_in_queue")
_AVERAGED = ("mean_response_time", "mean_wait", "prob_wait", "prob_abandon")
_VARIANCES = {"wait_variance": "mean_wait", "response_time_variance": "mean_response_time"}


@dataclass(kw_only=True)
class Outcome:
    """Of a class whose line stays finite. A moment may be infinite, and is None if unknown."""

    stream: Stream
    mean_wait: float
    prob_wait: float
    time_served: float | None = None
    """The mean time in service of an admitted customer, where it is not the mean service time."""
    prob_admitted: float = 1.0
    prob_loss: float = 0.0
    prob_abandon: float | None = None
    wait_variance: float | None = None
    response_time_variance: float | None = None
    wait: Delay | None = None
    response: Delay | None = None

    @property
    def admitted(self) -> float:
        return self.stream.arrival_rate * self.prob_admitted


@dataclass
class Starved:
    """A class whose line grows without end."""

    stream: Stream
    throughput: float
    busy_servers: float | None


def starved(stream: Stream, served_share: float) -> Starved:
    return Starved(stream, stream.arrival_rate * served_share, stream.offered_load * served_share)


def assemble(
    queue: MulticlassQueue,
    outcomes: Sequence[Outcome | Starved],
    request: SolveRequest,
    progress: Progress,
    prob_empty: float | None = None,
) -> Solution:
    """The solution, with the classes in the model's order."""
    stable = [outcome for outcome in outcomes if isinstance(outcome, Outcome)]
    found = {outcome.stream.name: _measures(outcome, queue) for outcome in outcomes}
    if len(stable) == len(outcomes):
        system = _system(stable, found)
        if prob_empty is not None:
            system["prob_empty"] = prob_empty
    else:
        throughput = math.fsum(measures["throughput"] for measures in found.values())
        system = {"utilization": 1.0, "throughput": throughput, "stable": False}
    warnings = list(_warnings(outcomes, found, request))
    classes = {stream.name: _finite(found[stream.name]) for stream in queue.streams}
    solution = Solution(_finite(system), classes=classes, warnings=warnings)
    if wants_delays(request):
        _add_delays(solution, stable, request, progress)
    return solution


def _measures(outcome: Outcome | Starved, queue: MulticlassQueue) -> dict[str, float]:
    measures: dict[str, float | None]
    if isinstance(outcome, Starved):
        busy = outcome.busy_servers
        measures = {"throughput": outcome.throughput, "stable": False}
    else:
        service, rate = outcome.stream.service.mean, outcome.admitted
        served = service if outcome.time_served is None else outcome.time_served
        busy = rate * served
        measures = {
            "throughput": rate if outcome.prob_abandon is None else busy / service,
            "mean_in_system": rate * (outcome.mean_wait + served),
            "mean_in_queue": rate * outcome.mean_wait,
            "mean_response_time": outcome.mean_wait + served,
            "mean_wait": outcome.mean_wait,
            "prob_wait": outcome.prob_wait,
            "prob_loss": outcome.prob_loss,
            "prob_abandon": outcome.prob_abandon,
            "wait_variance": outcome.wait_variance,
            "response_time_variance": outcome.response_time_variance,
        }
    if queue.servers != "infinite" and busy is not None:
        measures = {"utilization": busy / queue.servers, **measures}
    return {name: value for name, value in measures.items() if value is not None}


def _system(outcomes: Sequence[Outcome], found: dict[str, dict[str, float]]) -> dict[str, float]:
    classes = [found[outcome.stream.name] for outcome in outcomes]
    shares = _shares([outcome.admitted for outcome in outcomes])
    known = set(classes[0]).intersection(*classes)

    def average(name: str, weights: Sequence[float] = shares) -> float:
        return math.fsum(weight * own[name] for weight, own in zip(weights, classes, strict=True))

    system = {name: math.fsum(own[name] for own in classes) for name in _SUMMED if name in known}
    system |= {name: average(name) for name in _AVERAGED if name in known}
    system["prob_loss"] = average("prob_loss", _shares([o.stream.arrival_rate for o in outcomes]))
    for variance, mean in _VARIANCES.items():
        if variance in known:
            gaps = [own[mean] - system[mean] for own in classes]
            between = sum(share * gap * gap for share, gap in zip(shares, gaps, strict=True))
            system[variance] = average(variance) + between
    return system


def _shares(rates: Sequence[float]) -> list[float]:
    total = math.fsum(rates)
    return [rate / total for rate in rates]


def _finite(measures: dict[str, float]) -> Measures:
    finite: dict[str, Any] = {name: x for name, x in measures.items() if math.isfinite(x)}
    return cast(Measures, finite)


def _add_delays(
    solution: Solution, outcomes: Sequence[Outcome], request: SolveRequest, progress: Progress
) -> None:
    places = [(solution.classes[o.stream.name], o.wait, o.response) for o in outcomes]
    if len(outcomes) == len(solution.classes):
        shares = _shares([outcome.admitted for outcome in outcomes])
        wait = _mixture([outcome.wait for outcome in outcomes], shares)
        response = _mixture([outcome.response for outcome in outcomes], shares)
        places.append((solution.system, wait, response))
    for done, (measures, wait, response) in enumerate(places):
        report = stage(progress, done / len(places), (done + 1) / len(places))
        measures.update(delay_measures(request, wait, response, report))


def _mixture(delays: Sequence[Delay | None], shares: Sequence[float]) -> Delay | None:
    known = [delay for delay in delays if delay]
    return mixture(shares, known) if len(known) == len(delays) else None


def _warnings(
    outcomes: Sequence[Outcome | Starved], found: dict[str, dict[str, float]], request: SolveRequest
) -> Iterator[str]:
    some_delays = any(isinstance(outcome, Outcome) and outcome.wait for outcome in outcomes)
    for outcome in outcomes:
        name = echo(outcome.stream.name)
        if isinstance(outcome, Starved):
            yield (
                f"Class {name} is starved: {outcome.throughput:.6g} of its "
                f"{outcome.stream.arrival_rate:.6g} arrivals per time unit are served, and its "
                "line grows without end. It has no times, and neither has `system`."
            )
            continue
        measures = found[outcome.stream.name]
        if infinite := [measure for measure, x in measures.items() if not math.isfinite(x)]:
            yield (
                f"For class {name} and for `system`, these are infinite and left out: "
                f"{', '.join(infinite)}. The time for which a customer holds the server has too "
                "heavy a tail."
            )
        if wants_delays(request) and some_delays and not outcome.wait:
            yield (
                f"This method has no percentiles or tails for class {name}, which can be "
                "preempted, or for `system`. Try /v1/simulate."
            )
