"""The `solve` operation: one method, run as one part."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from solvers import catalogue, checks
from solvers.accuracy.measured import finding_for, outside_warnings
from solvers.method import Extra, Solution
from solvers.model.errors import Unstable
from solvers.model.features import Feature
from solvers.model.limits import Limits
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.model.result import Result
from solvers.simulation.layout import Simulable
from solvers.work import Part, Progress

INSTANT_SECONDS = 0.05

_LEAKS = frozenset({Feature.REJECT, Feature.MULTIPLICATION})
_MEASURES = {
    Extra.PERCENTILES: ("wait_percentiles", "response_time_percentiles"),
    Extra.THRESHOLDS: ("wait_tail", "response_time_tail"),
    Extra.STATE_PROBABILITIES: ("state_probabilities",),
    Extra.TIMES: ("transient",),
}


class Analysis:
    """A model with the method chosen for it."""

    parts = 1

    def __init__(self, request: SolveRequest, limits: Limits) -> None:
        # An overloaded queue still has a state at each time, if some method can give it.
        if not request.times:
            request.model.require_stable()
        self.request = request
        self.method, self.cost, self._warnings = catalogue.choose(request, limits)
        if request.times and Extra.TIMES not in self.method.extras_for(request.model):
            _require_stable_despite_times(request)
        self.instant = self.cost < INSTANT_SECONDS
        self.compiled = self.method.compiled
        self.drawn: Mapping[str, Any] = {}

    def run(self, part: Part, progress: Progress) -> Result:
        try:
            solution = self.method.solve(self.request.model, self.request, progress)
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            checks.fail(f"`{self.method.name}` left the range of its arithmetic ({error})")
        result = Result(
            method={
                "name": self.method.name,
                "accuracy": solution.accuracy or self.method.accuracy,
            },
            system=solution.system,
            warnings=[*self._warnings, *solution.warnings, *self._left_out(solution)],
        )
        if solution.classes:
            result["classes"] = solution.classes
        if solution.stations:
            result["stations"] = solution.stations
        self._add_measured_error(result, solution)
        if solution.curve:
            result["curve"] = solution.curve
        if solution.intervals:
            result["intervals"] = solution.intervals
        if solution.equivalent_station:
            result["equivalent_station"] = solution.equivalent_station
        result["warnings"] += self.request.percent_warnings()
        if not solution.two_moments_suffice:
            result["warnings"] += self.request.gamma_warnings()
        model = self.request.model
        conserved = not isinstance(model, Network) or _LEAKS.isdisjoint(model.features())
        return checks.check(result, conserved=conserved)

    def merge(self, outcomes: Sequence[Any]) -> Result:
        return outcomes[0]

    def _add_measured_error(self, result: Result, solution: Solution) -> None:
        model = self.request.model
        if result["method"]["accuracy"] != "approximate" or not isinstance(model, Simulable):
            return
        if finding := finding_for(self.method.name, model):
            result["method"]["typical_error"] = finding.typical_error
            result["method"]["error_study"] = finding.study
            result["warnings"] += outside_warnings(finding, model, solution)

    def _left_out(self, solution: Solution) -> Iterator[str]:
        """A warning for each measure that was asked for and is nowhere in the answer."""
        for extra, names in _MEASURES.items():
            if not getattr(self.request, extra):
                continue
            sets = [solution.system, *solution.classes.values(), *solution.stations.values()]
            if missing := [name for name in names if not any(name in found for found in sets)]:
                yield (
                    f"You asked for `{extra}`, but `{self.method.name}` cannot give "
                    f"{' or '.join(missing)} for this model. Try /v1/simulate."
                )
        for extra, given in (
            (Extra.CURVE, solution.curve),
            (Extra.REDUCE, solution.equivalent_station),
        ):
            if getattr(self.request, extra) and not given:
                yield f"You asked for `{extra}`, but `{self.method.name}` cannot give it here."


def _require_stable_despite_times(request: SolveRequest) -> None:
    try:
        request.model.require_stable()
    except Unstable as overload:
        advice = "No method gives its state at the `times` asked for: try /v1/simulate."
        raise Unstable(f"{overload.detail} {advice}", faults=overload.faults) from None
