"""A simulation with `gradients`: by perturbation analysis, or else by central differences."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np

from solvers import checks
from solvers.model.errors import InvalidRequest, TooLarge, keys_of
from solvers.model.limits import Limits
from solvers.model.result import Gradient, Result
from solvers.model.simulate_request import SimulateRequest
from solvers.simulation import output
from solvers.simulation.comparison.ensemble import Ensemble, Member, difference
from solvers.simulation.comparison.parameters import Parameter, parameters
from solvers.simulation.comparison.perturbation import Line, derivative, line_of
from solvers.simulation.comparison.step import moved, step_for
from solvers.simulation.experiment import Experiment
from solvers.simulation.output import Estimate
from solvers.simulation.simulation import Meter, Outcome, Simulation
from solvers.work import More, Part, Progress

MOST_PARAMETERS = 32
# The share of a part's progress that stands for its simulations, where a line follows them.
SIMULATED_SHARE = 0.9


class Outcomes(TypedDict):
    members: list[Outcome]
    """The model itself, and then each parameter moved up and down."""
    totals: list[Any]
    """Of perturbation analysis, by stretch."""


class Slope(NamedTuple):
    """The derivative of one measure by the logarithm of one parameter."""

    place: str
    measure: str
    parameter: Parameter
    estimate: Estimate
    estimator: Literal["perturbation_analysis", "finite_difference"]


class Gradients:
    instant = False
    compiled = True

    def __init__(self, request: SimulateRequest, limits: Limits) -> None:
        self._request, self._base = request, Simulation(request, limits)
        self.drawn, experiment = self._base.drawn, self._base.experiment
        if reason := experiment.no_long_run:
            raise InvalidRequest(f"There is no long run to vary. {reason}", pointer="/gradients")
        steps = [(each, step_for(each, experiment)) for each in _bounded_parameters(request)]
        self._steps = [(parameter, step) for parameter, step in steps if step]
        self._fixed = [parameter.pointer for parameter, step in steps if not step]
        members = [Member(self._base)]
        for parameter, step in self._steps:
            for factor in (1 + step, 1 - step):
                simulation = Simulation(moved(parameter, factor, experiment), limits)
                simulation.experiment.course = experiment.course
                members.append(Member(simulation, has_say=False))
        self._line = _line(experiment)
        analysis = self._line.seconds_per_customer * experiment.length if self._line else 0.0
        self._ensemble = Ensemble(members, request, limits, analysis)
        self.cost, self.parts = self._ensemble.cost, self._ensemble.parts

    def run(self, part: Part, progress: Progress) -> Outcomes:
        if not self._line:
            return Outcomes(members=self._ensemble.run(part, progress), totals=[])
        members = self._ensemble.run(part, lambda share: progress(SIMULATED_SHARE * share))
        began, experiment = time.thread_time(), self._base.experiment
        numbers = self._ensemble.rounds.replications(part)
        meter = Meter(
            len(numbers) * experiment.length,
            lambda share: progress(SIMULATED_SHARE + (1 - SIMULATED_SHARE) * share),
        )
        # In the long run, a stretch of time is as good as the customers that it would bring.
        rate = experiment.traffic.rate if experiment.course.timed else 1
        warmup = math.ceil(members[0]["warmup"] * rate)
        lengths = [math.ceil(length * rate) for length in experiment.course.lengths]
        drain, totals = self._request.finite_horizon, []
        for streams in map(experiment.streams, numbers):
            totals += self._line.totals(streams, warmup, lengths, meter.tick, drain=drain).tolist()
        members[0]["cpu_seconds"] += time.thread_time() - began
        return Outcomes(members=members, totals=totals)

    def merge(self, outcomes: Sequence[Outcomes]) -> Result | More:
        members = [outcome["members"] for outcome in outcomes]
        result, target = self._base.result([each[0] for each in members]), self._request.precision
        if target and (more := self._ensemble.rounds.more(target, result)):
            return more
        # Where both estimators apply, the later replaces the earlier.
        for slope in (*self._differences(members), *self._perturbations(outcomes)):
            measures: Any = result
            for key in keys_of(slope.place):
                measures = measures[key]
            if slope.measure in measures:
                by_field = measures.setdefault("gradients", {}).setdefault(slope.measure, {})
                by_field[slope.parameter.pointer] = self._gradient(slope)
        result["run"]["cpu_seconds"] = sum(one["cpu_seconds"] for each in members for one in each)
        if self._fixed:
            result["warnings"].append(
                f"There is no gradient by {', '.join(self._fixed)}: the model is invalid or "
                "unstable if that time changes even a little."
            )
        return checks.check(result)

    def _differences(self, members: Sequence[Sequence[Outcome]]) -> Iterator[Slope]:
        for index, (parameter, step) in enumerate(self._steps):
            above, below = (self._ensemble.estimates(2 * index + n, members) for n in (1, 2))
            for place, estimates in above.items():
                for measure in filter(below[place].__contains__, estimates):
                    rise = difference(estimates[measure], below[place][measure])
                    slope = _multiplied(rise, 1 / (2 * step))
                    yield Slope(place, measure, parameter, slope, "finite_difference")

    def _perturbations(self, outcomes: Sequence[Outcomes]) -> Iterator[Slope]:
        if not self._line:
            return
        totals = np.array([stretch for outcome in outcomes for stretch in outcome["totals"]])
        columns = {id(time): column for column, time in enumerate(self._line.times)}
        for place, measure, top, bottom in self._line.ratios(totals):
            if not bottom[:, 0].any():
                continue
            values, residuals = derivative(top, bottom)
            for parameter, _ in self._steps:
                if (column := columns.get(id(parameter.time))) is not None:
                    slope = Estimate(values[column], residuals[:, column] if len(top) > 1 else None)
                    slope = output.paired(slope) if self._request.antithetic else slope
                    slope = _multiplied(slope, -1 if parameter.is_rate else 1)
                    yield Slope(place, measure, parameter, slope, "perturbation_analysis")

    def _gradient(self, slope: Slope) -> Gradient:
        value, residuals = _multiplied(slope.estimate, 1 / slope.parameter.value)
        # Adding 0 turns -0.0 into 0.0.
        gradient = Gradient(value=float(value) + 0.0, estimator=slope.estimator)
        if residuals is not None:
            gradient["half_width"] = float(output.half_width(residuals, self._request.confidence))
        return gradient


def _bounded_parameters(request: SimulateRequest) -> list[Parameter]:
    found = list(parameters(request.model))
    if len(found) > MOST_PARAMETERS:
        raise TooLarge(
            f"The model has {len(found):,} times to vary, each with two more simulations, and the "
            f"limit is {MOST_PARAMETERS}. Use /v1/compare on the changes that matter.",
            pointer="/gradients",
        )
    return found


def _line(experiment: Experiment) -> Line | None:
    """The ends of a set window of time, or of a cycle, jump as customers cross them."""
    request = experiment.request
    if request.analysis == "regenerative" or (request.duration and request.warmup != "auto"):
        return None
    return line_of(experiment.layout)


def _multiplied(estimate: Estimate, factor: float) -> Estimate:
    value, residuals = estimate
    return Estimate(value * factor, None if residuals is None else residuals * factor)
