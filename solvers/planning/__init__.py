"""What-if tables, and the least capacity that meets a target."""

from solvers.planning import plan
from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {**plan.OPERATIONS}
