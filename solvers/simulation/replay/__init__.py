"""The `replay` operation: given times, customer by customer."""

from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {}
