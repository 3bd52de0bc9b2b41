"""`verify`: the same model solved and simulated, and the error of each measure."""

from collections.abc import Mapping, Sequence
from typing import Any

from solvers.analysis import Analysis
from solvers.model.limits import Limits
from solvers.model.request import Check, SolveRequest
from solvers.model.result import Verification
from solvers.model.simulate_request import SimulateRequest
from solvers.simulation.simulation import Simulation
from solvers.work import More, Part, Progress

# So many half-widths from the estimate, a value differs from it by more than chance.
CLEARLY = 2
# A smaller error is not worth a warning.
NOTABLE = 0.1


class Verified:
    instant = False
    compiled = True

    def __init__(self, request: SolveRequest, limits: Limits) -> None:
        self._analysis = Analysis(request, limits)
        check = request.verify if isinstance(request.verify, Check) else Check()
        asked = ("model", "percentiles", "thresholds", "state_probabilities")
        twin = SimulateRequest(**{name: getattr(request, name) for name in asked}, **dict(check))
        self._simulation = Simulation(twin, limits)
        self.cost = self._analysis.cost + self._simulation.cost
        self.parts = self._simulation.parts
        self.drawn: Mapping[str, Any] = {}

    def run(self, part: Part, progress: Progress) -> Any:
        if part.number:
            return {"simulated": self._simulation.run(part, progress)}
        share = self._analysis.cost / (self._analysis.cost + self._simulation.cost / part.out_of)
        solved = self._analysis.run(part, lambda done: progress(share * done))
        simulated = self._simulation.run(part, lambda done: progress(share + (1 - share) * done))
        return {"solved": solved, "simulated": simulated}

    def merge(self, outcomes: Sequence[Any]) -> Mapping[str, Any] | More:
        solved = outcomes[0]["solved"]
        simulated: Any = self._simulation.merge([outcome["simulated"] for outcome in outcomes])
        if isinstance(simulated, More):
            return simulated
        places = [name for name in ("system", "classes", "stations") if name in solved]
        errors = {name: _errors(solved[name], simulated.get(name)) or {} for name in places}
        verification = Verification(result=simulated, relative_errors=errors)
        warnings = solved["warnings"] + _disagreements(solved["system"], simulated["system"])
        return solved | {"verification": verification, "warnings": warnings}


def _errors(solved: Any, simulated: Any) -> Any:
    """The relative errors in the shape of the measures; None where there is nothing to compare."""
    if isinstance(solved, float) and isinstance(simulated, float):
        return solved / simulated - 1 if simulated else (None if solved else 0.0)
    if isinstance(solved, list) and isinstance(simulated, list):
        return [_errors(*pair) for pair in zip(solved, simulated, strict=False)]
    if not (isinstance(solved, dict) and isinstance(simulated, dict)):
        return None
    found = {name: _errors(value, simulated.get(name)) for name, value in solved.items()}
    # A point of a list keeps the percent or the time that says which it is.
    label = "percent" if "percent" in solved else "time" if "probability" in solved else None
    if label and isinstance(solved[label], float):
        found[label] = solved[label]
    return {name: error for name, error in found.items() if error is not None}


def _disagreements(solved: Mapping[str, Any], simulated: Mapping[str, Any]) -> list[str]:
    warnings = []
    for name in ("throughput", "mean_response_time", "mean_wait"):
        half_width = simulated.get("half_widths", {}).get(name)
        if name in solved and half_width is not None:
            gap = abs(solved[name] - simulated[name])
            if gap > CLEARLY * half_width and gap > NOTABLE * simulated[name] > 0:
                warnings.append(
                    f"The simulation disagrees on {name}: {simulated[name]:.4g} ± "
                    f"{half_width:.2g}, against {solved[name]:.4g} here."
                )
    return warnings
