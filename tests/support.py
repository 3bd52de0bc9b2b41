"""Short ways to ask the solvers, in process."""

import pytest

from solvers import operations
from solvers.model.errors import SojournError


def queue(**fields):
    return {"kind": "queue", **fields}


def solve(model, **options):
    return operations.run("solve", {"model": model, **options})


def simulate(model, **options):
    return operations.run("simulate", {"model": model, "seed": 1, **options})


def refusal(model, operation="solve", **options):
    """The problem document with which a request is refused."""
    with pytest.raises(SojournError) as caught:
        operations.run(operation, {"model": model, **options})
    return caught.value.problem()


def close(value, tolerance=1e-9):
    """Equal to a relative tolerance, however small the value."""
    return pytest.approx(value, rel=tolerance, abs=1e-300)
