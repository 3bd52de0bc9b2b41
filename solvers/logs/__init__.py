"""A model or a replay from a log file: `logs/fit` and `logs/replay`."""

from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {}
