"""The one door to the mathematics: every operation, by name."""

from collections.abc import Mapping
from typing import Any

from solvers import catalogue, examples
from solvers.accuracy.verification import Verified
from solvers.analysis import Analysis
from solvers.kernels import warm
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.result import MethodEntry, Result
from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import validate
from solvers.simulation import comparison, replay
from solvers.simulation.comparison.gradients import Gradients
from solvers.simulation.simulation import Simulation
from solvers.work import Operation, Work, run_whole

__all__ = ["OPERATIONS", "methods", "prepare", "run", "warm"]

DEFAULT_LIMITS = Limits()


def _analysis(request: SolveRequest, limits: Limits) -> Work:
    return (Verified if request.verify else Analysis)(request, limits)


def _simulation(request: SimulateRequest, limits: Limits) -> Work:
    return (Gradients if request.gradients else Simulation)(request, limits)


OPERATIONS: dict[str, Operation] = {
    "solve": Operation(
        "Analyse a model, exactly or approximately", SolveRequest, Result, _analysis, examples.SOLVE
    ),
    "simulate": Operation(
        "Simulate a model, with confidence intervals",
        SimulateRequest,
        Result,
        _simulation,
        examples.SIMULATE,
    ),
    **comparison.OPERATIONS,
    **replay.OPERATIONS,
}


def prepare(name: str, document: Any, limits: Limits = DEFAULT_LIMITS) -> Work:
    """Validate a request and make every check that can be made at once."""
    operation = OPERATIONS[name]
    return operation.work(validate(operation.request, document), limits)


def run(name: str, document: Any) -> Mapping[str, Any]:
    """Answer a request in this process: the body of `POST /v1/{name}` in, its result out."""
    return run_whole(prepare(name, document))


def methods() -> list[MethodEntry]:
    """The catalogue, as callers see it."""
    return [
        MethodEntry(
            name=method.name,
            accuracy=method.accuracy,
            kind=method.kind.model_fields["kind"].default,
            needs=method.needs,
            gives=method.gives,
            covers=sorted(method.covers),
            literature=method.literature,
        )
        for method in catalogue.METHODS
    ]
