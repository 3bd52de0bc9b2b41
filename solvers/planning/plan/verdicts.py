"""What a search may claim: why a plan is not proven, or why there is none."""

import math
from collections.abc import Iterator, Sequence

from solvers.model.errors import Fault, Infeasible, InvalidRequest, SojournError, Unstable
from solvers.planning.plan.axes import Point, price
from solvers.planning.plan.quantities import unit_after
from solvers.planning.plan.request import PlanReading, PlanTarget
from solvers.planning.plan.trials import Trials

# One step from a measure this small may take it past the smallest number.
UNDERFLOW = 1e-250


def require_measures(trials: Trials) -> None:
    """Refuse a target that points at nothing, without a whole search for it."""
    absent = []
    for share in (2, 1, 0):
        trial = trials.trial(trials.subject.diagonal(share, 2))
        if trial.error is None:
            return
        if isinstance(trial.error, InvalidRequest) and not trial.decided:
            absent.append(trial.error)
    if absent:
        raise absent[0]


def require_true_zeros(trials: Trials) -> None:
    """Refuse a limit of 0 that a measure approaches for ever, and meets only by underflow."""
    for index, target in enumerate(trials.subject.request.targets):
        if target.max != 0:
            continue
        values = (t.readings[index]["value"] for t in trials.tried.values() if t.readings)
        if any(0 < value < UNDERFLOW for value in values):
            raise InvalidRequest(
                f"{target.measure} gets smaller than a number can show before it is 0, if it ever "
                "is. Give a limit above 0, such as 1e-6.",
                pointer=f"/targets/{index}/max",
            )


def doubt(trials: Trials, *, searched: bool, up_to: Point | None = None) -> str | None:
    """Why the best point is not proven optimal. `searched`: every better one was ruled out.

    `up_to` is that point, unless a proof rests on dearer ones.
    """
    most = price(trials.axes, up_to) if up_to else math.inf
    if trials.subject.request.verb == "simulate":
        return (
            "Each target holds over its whole confidence interval. A better plan may meet the "
            "targets too: longer runs narrow the intervals, and may find it."
        )
    if inexact := [name for at, name in trials.inexact.items() if price(trials.axes, at) <= most]:
        extent = "no better plan meets them" if searched else "the search found no better plan"
        return (
            f"The targets were judged by `{inexact[-1]}`, which is not exact. By its figures "
            f"{extent}, but the real system may differ. Check the plan with /v1/simulate."
        )
    for point, trial in trials.tried.items():
        if trial.error and not trial.decided and price(trials.axes, point) <= most:
            return f"The targets could not be judged at {_at(trials, point)}: {trial.error.detail}"
    if searched:
        return None
    return (
        "No small change improves this plan, as far as the search went, but not every better "
        "choice was ruled out. A proof needs a measure known to be monotone, or counts with "
        "narrower ranges."
    )


def unseen(readings: Sequence[PlanReading]) -> Iterator[str]:
    for reading in readings:
        if reading["value"] == 0 == reading.get("half_width"):
            yield (
                f"{reading['measure']} was 0 in every run, so it has no true interval. What is "
                "rarer than about 3 in all the customers simulated can go unseen."
            )


def refusal(trials: Trials, *, searched: bool) -> SojournError:
    """For a search that found nothing: the targets missed at the point that came closest."""
    point = min(trials.tried, key=lambda point: trials.tried[point].shortfall)
    trial = trials.tried[point]
    proven = searched and doubt(trials, searched=True) is None
    lead = "No choice within the bounds meets" if proven else "No choice that was tried meets"
    if trial.error:
        errors = {point: each.error for point, each in trials.tried.items() if each.error}
        for at, error in errors.items():
            if not trials.tried[at].decided:
                return error
        point = next((at for at, error in errors.items() if isinstance(error, Unstable)), point)
        measure = trials.subject.request.targets[0].measure
        return Infeasible(
            f"{lead} the target on {measure}, since none has a long run. At {_at(trials, point)}: "
            f"{errors[point].detail} Widen `vary`.",
            pointer="/targets/0",
        )
    rows = zip(trials.subject.request.targets, trial.readings, trial.misses, strict=True)
    faults = [
        Fault(pointer=f"/targets/{index}", detail=_missed(trials, target, reading))
        for index, (target, reading, missed) in enumerate(rows)
        if missed
    ]
    return Infeasible(
        f"{lead} the targets. The closest is {_at(trials, point)}. "
        f"{' '.join(fault['detail'] for fault in faults[:3])} Widen `vary`, or relax the target.",
        faults=faults,
    )


def _missed(trials: Trials, target: PlanTarget, reading: PlanReading) -> str:
    unit = _unit(trials, target.measure)
    limits = (("at least", target.min), ("at most", target.max))
    wanted = " and ".join(f"{words} {end:.10g}{unit}" for words, end in limits if end is not None)
    width = f" ± {reading['half_width']:.3g}" if "half_width" in reading else ""
    return f"{target.measure} reaches {reading['value']:.10g}{width}{unit}, and must be {wanted}."


def _at(trials: Trials, point: Point) -> str:
    values = trials.subject.values(point)
    return ", ".join(f"{at} = {value:.10g}{_unit(trials, at)}" for at, value in values.items())


def _unit(trials: Trials, pointer: str) -> str:
    return unit_after(pointer, trials.subject.wrapped["model"])
