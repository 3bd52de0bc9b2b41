"""The request to solve or simulate that a sweep or a plan repeats with other values."""

from collections.abc import Mapping
from typing import Any

from solvers.evaluation import simulating, solving
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import validate
from solvers.seeds import given_or_drawn
from solvers.work import Work

Inner = SolveRequest | SimulateRequest


def seeded(verb: str, wrapped: dict[str, Any]) -> tuple[dict[str, Any], Mapping[str, Any]]:
    """The request with one seed for all its points, and what a `Work` must report as drawn."""
    if verb != "simulate" or wrapped.get("seed") is not None:
        return wrapped, {}
    wrapped = wrapped | {"seed": given_or_drawn(None)}
    return wrapped, {verb: wrapped}


def validated(verb: str, document: Mapping[str, Any]) -> Inner:
    if verb == "solve":
        return validate(SolveRequest, document)
    return validate(SimulateRequest, document)


def work_of(inner: Inner, limits: Limits) -> Work:
    return solving(inner, limits) if isinstance(inner, SolveRequest) else simulating(inner, limits)
