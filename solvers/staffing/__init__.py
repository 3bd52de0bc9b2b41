"""Servers for each interval of a day: the `staffing` operation."""

from solvers.work import Operation

OPERATIONS: dict[str, Operation] = {}
