"""Distributions from samples: the `fit` operation."""

from solvers.fitting.operation import FitRequest, Fitting
from solvers.fitting.result import Fitted
from solvers.work import Operation

_CALLS = [212, 95, 340, 128, 61, 187, 503, 149, 77, 264, 118, 171, 92, 415, 136, 203, 158, 84]

OPERATIONS = {
    "fit": Operation(
        "Fit distributions to samples, best first",
        FitRequest,
        Fitted,
        Fitting,
        {"Lengths of calls, in seconds": {"samples": _CALLS}},
    )
}
