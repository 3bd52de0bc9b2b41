"""The one door to the mathematics: every operation, by name."""

from collections.abc import Mapping
from typing import Any

from solvers import catalogue, examples, fitting, logs, planning, staffing
from solvers.evaluation import simulating, solving
from solvers.model.chain_transitions import read_document
from solvers.model.errors import InvalidRequest
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.result import MethodEntry, Result
from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import no_such, validate
from solvers.simulation import comparison, replay
from solvers.warming import compiled_share, warm
from solvers.work import Operation, Work, run_whole

__all__ = ["FILE", "OPERATIONS", "compiled_share", "methods", "prepare", "restore", "run", "warm"]

DEFAULT_LIMITS = Limits()
# The field that holds the body, where that is a file.
FILE = "file"


OPERATIONS: dict[str, Operation] = {
    "solve": Operation(
        "Analyse a model, exactly or approximately", SolveRequest, Result, solving, examples.SOLVE
    ),
    "simulate": Operation(
        "Simulate a model, with confidence intervals",
        SimulateRequest,
        Result,
        simulating,
        examples.SIMULATE,
    ),
    **comparison.OPERATIONS,
    **replay.OPERATIONS,
    **planning.OPERATIONS,
    **staffing.OPERATIONS,
    **fitting.OPERATIONS,
    **logs.OPERATIONS,
}


def prepare(name: str, document: Any, limits: Limits = DEFAULT_LIMITS) -> Work:
    """Validate a request and make every check that can be made at once."""
    operation = OPERATIONS[name]
    if isinstance(document, dict):
        limits.require_modest(document)
    return operation.work(validate(operation.request, document), limits)


def restore(name: str, body: bytes) -> dict[str, Any]:
    """The document of a body that has been accepted before."""
    return {FILE: body} if OPERATIONS[name].takes_file else read_document(body)


def run(name: str, document: Any) -> Mapping[str, Any]:
    """Answer a request in this process: the body of `POST /v1/{name}` in, its result out."""
    if name not in OPERATIONS:
        raise InvalidRequest(no_such("operation", name, OPERATIONS))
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
