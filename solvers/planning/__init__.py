"""What-if tables and least capacity: the `sweep` and `plan` operations."""

from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {}
