"""Differences on common random numbers: the `compare` operation, and gradients."""

from solvers.model.compare_request import Compared, CompareRequest
from solvers.simulation.comparison.compare import Comparison
from solvers.work import Operation

_TODAY = {"kind": "queue", "arrivals": {"rate": 9}, "service": {"mean": 1}, "servers": 10}
_MODELS = {"today": _TODAY, "one more": _TODAY | {"servers": 11}}

OPERATIONS = {
    "compare": Operation(
        "Simulate several models on common random numbers, with paired intervals",
        CompareRequest,
        Compared,
        Comparison,
        {"One more server": {"models": _MODELS, "seed": 1, "percentiles": [95]}},
    )
}
