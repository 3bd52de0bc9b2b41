"""Tries the model at a point, and holds the result against the targets."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from solvers.model.errors import Deadlock, InvalidRequest, SojournError, Unstable, pointer_to
from solvers.planning import fields
from solvers.planning.plan.axes import Point
from solvers.planning.plan.request import PlanReading, PlanTarget
from solvers.planning.plan.subject import Subject
from solvers.planning.wrapped import work_of
from solvers.work import Progress, run_whole

# With counts alone, a measure can fall right on its limit, and rounding must not decide.
ROUNDING = 1e-13


class Trial(NamedTuple):
    misses: Sequence[float] = ()
    """By how much each target is missed, as a share of its limit."""
    readings: Sequence[PlanReading] = ()
    error: SojournError | None = None
    """Why there are no readings."""
    decided: bool = True
    """False if the point may yet meet the targets, for all that is known."""

    @property
    def shortfall(self) -> float:
        return math.inf if self.error else sum(self.misses)


class Exhausted(Exception):
    """The search has spent its allowance."""


class Trials:
    """Every point tried so far. Time is counted by estimate, so that a search repeats exactly."""

    def __init__(self, subject: Subject, expected: float, progress: Progress) -> None:
        self.subject, self.axes = subject, subject.axes
        self.tried: dict[Point, Trial] = {}
        self.spent, self.allowance = 0.0, math.inf
        self.inexact: dict[Point, str] = {}
        """The name of the method, wherever it was not exact."""
        self._expected, self._progress = expected, progress
        self._latest: tuple[Point, Mapping[str, Any]] | None = None

    def meets(self, point: Point) -> bool:
        return not self.trial(point).shortfall

    def trial(self, point: Point) -> Trial:
        if point not in self.tried:
            self.tried[point] = self._judged(point)
        return self.tried[point]

    def result(self, point: Point) -> Mapping[str, Any]:
        if self._latest is None or self._latest[0] != point:
            self.spend(self.subject.overhead)
            work = work_of(self.subject.at(point), self.subject.limits)
            result = run_whole(work, lambda share: self._report())
            self.spent += work.cost
            if result["method"]["accuracy"] != "exact":
                self.inexact[point] = result["method"]["name"]
            self._latest = point, result
        return self._latest[1]

    def spend(self, seconds: float) -> None:
        if self.spent > self.allowance:
            raise Exhausted
        self.spent += seconds
        self._report()

    def _report(self) -> None:
        self._progress(0.99 * -math.expm1(-2 * self.spent / self._expected))

    def _judged(self, point: Point) -> Trial:
        try:
            result = self.result(point)
        except SojournError as error:
            if error.status != InvalidRequest.status:
                raise
            decided = isinstance(error, Unstable | Deadlock | InvalidRequest)
            return Trial(error=self.subject.relocated(error), decided=decided)
        targets = self.subject.request.targets
        try:
            readings = [_reading(result, target, index) for index, target in enumerate(targets)]
        except InvalidRequest as absent:
            detail = " ".join([absent.detail, *result["warnings"][:3]])
            return Trial(error=InvalidRequest(detail, faults=absent.faults), decided=False)
        slack = ROUNDING * self.subject.whole
        return Trial([miss(*pair, slack) for pair in zip(targets, readings, strict=True)], readings)


def miss(target: PlanTarget, reading: PlanReading, slack: float) -> float:
    """How far the worse end of a reading is past its limit, as a share of the limit."""
    value, width = reading["value"], reading.get("half_width", 0.0)
    worst = 0.0
    for limit, sign in ((target.max, 1), (target.min, -1)):
        if limit is not None and (past := sign * (value - limit) + width) > slack * abs(limit):
            worst = max(worst, min(past / (abs(limit) or 1), 1e300))
    return worst


def _reading(result: Mapping[str, Any], target: PlanTarget, index: int) -> PlanReading:
    blame = f"/targets/{index}/measure"
    value = fields.measure(result, target.measure, blame)
    reading = PlanReading(measure=target.measure, value=value)
    if result["method"]["accuracy"] == "simulated":
        reading["half_width"] = _half_width(result, target.measure, blame)
    return reading


def _half_width(result: Mapping[str, Any], pointer: str, blame: str) -> float:
    keys = fields.steps(pointer)
    for depth in range(len(keys) - 1, 0, -1):
        try:
            return fields.measure(result, pointer_to([*keys[:depth], "half_widths", *keys[depth:]]))
        except InvalidRequest:
            continue
    raise InvalidRequest(
        f"{pointer} has no confidence interval, so no target on it can be shown to hold. Choose a "
        "measure that is in `half_widths`, with at least 2 `replications`.",
        pointer=blame,
    )
