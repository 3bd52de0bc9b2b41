"""What-if tables and least capacity: the `sweep` and `plan` operations."""

from solvers.planning import plan, sweep
from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {**sweep.OPERATIONS, **plan.OPERATIONS}
