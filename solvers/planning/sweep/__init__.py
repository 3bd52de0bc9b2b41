"""The `sweep` operation: one request, answered at every point of a grid."""

from solvers.planning.sweep.request import SweepRequest, Swept
from solvers.planning.sweep.table import table
from solvers.planning.sweep.work import Sweep
from solvers.work import Operation

_DESK = {"kind": "queue", "arrivals": {"rate": 9}, "service": {"mean": 1}, "servers": 10}
_SHAPES = [{"type": "deterministic", "mean": 1}, {"type": "lognormal", "mean": 1, "scv": 2}]

OPERATIONS = {
    "sweep": Operation(
        "Solve or simulate a model at every combination of some values",
        SweepRequest,
        Swept,
        Sweep,
        {
            "Servers against load": {
                "solve": {"model": _DESK, "percentiles": [95]},
                "vary": {"/arrivals/rate": [8, 9], "/servers": [9, 10, 11]},
            },
            "Shapes of service, simulated": {
                "simulate": {"model": _DESK, "seed": 1, "customers": 20_000},
                "vary": {"/service": _SHAPES},
            },
        },
        table=table,
    )
}
