"""Distributions from samples: the `fit` operation."""

from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {}
