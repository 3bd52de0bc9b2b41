"""The `plan` operation: the least capacity, or the most load, that meets targets."""

from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {}
