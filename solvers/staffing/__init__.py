"""Servers for each interval of a day: the `staffing` operation."""

from solvers.staffing.operation import staffing
from solvers.staffing.request import StaffingRequest
from solvers.staffing.result import StaffingResult
from solvers.staffing.table import table
from solvers.work import Operation

_MORNING = {"interval": 1800, "volumes": [100, 260, 420, 310], "service": {"mean": 180}}
_TARGET = {"service_level": 0.8, "within": 20}

EXAMPLES = {
    "80% of calls answered in 20 seconds": {**_MORNING, "target": _TARGET, "shrinkage": 0.3},
    "Callers who hang up": {
        **_MORNING,
        "patience": {"mean": 120},
        "target": {**_TARGET, "max_abandon": 0.03},
    },
    "A given roster, simulated": {
        **_MORNING,
        "servers": [14, 30, 41, 36],
        "target": _TARGET,
        "verify": True,
    },
}

OPERATIONS = {
    "staffing": Operation(
        "Find the servers that each interval of a day needs",
        StaffingRequest,
        StaffingResult,
        staffing,
        EXAMPLES,
        table=table,
    )
}
