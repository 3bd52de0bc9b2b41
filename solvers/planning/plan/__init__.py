"""The least capacity, or the most load, that meets targets: the `plan` operation."""

from solvers.planning.plan.operation import Planning
from solvers.planning.plan.request import Plan, PlanRequest
from solvers.work import Operation

_QUEUE = {"kind": "queue", "arrivals": {"rate": 42}, "service": {"mean": 1}}
_EXAMPLES = {
    "The fewest servers": {
        "solve": {"model": _QUEUE, "percentiles": [99]},
        "vary": {"/servers": {"min": 1, "max": 500}},
        "targets": [{"measure": "/system/wait_percentiles/0/time", "max": 0.05}],
    },
    "The most load": {
        "solve": {"model": _QUEUE | {"servers": 50}},
        "vary": {"/arrivals/rate": {"min": 1, "max": 100}},
        "goal": "maximize",
        "targets": [{"measure": "/system/mean_response_time", "max": 1.1}],
    },
}

OPERATIONS = {
    "plan": Operation(
        "Find the least capacity, or the most load, that meets targets",
        PlanRequest,
        Plan,
        Planning,
        _EXAMPLES,
    )
}
