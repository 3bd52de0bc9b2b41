"""Differences on common random numbers: the `compare` operation, and gradients."""

from solvers.model.errors import NoMethod
from solvers.model.limits import Limits
from solvers.model.simulate_request import SimulateRequest
from solvers.work import Operation, Work

OPERATIONS: dict[str, Operation] = {}


def with_gradients(request: SimulateRequest, limits: Limits) -> Work:
    raise NoMethod("No engine gives gradients. Leave this out.", pointer="/gradients")
