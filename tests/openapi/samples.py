"""Requests to hold the document against: the reference cases, its examples, and rarer options."""

from solvers.operations import OPERATIONS
from tests.service.test_cases import CASES

QUEUE = {"kind": "queue", "arrivals": {"rate": 0.5}, "service": {"mean": 1}}
WITH_UNITS = QUEUE | {
    "time_unit": "s",
    "arrivals": {"rate": "12/h"},
    "service": {"mean": "3 min", "std": "4 min"},
}
CLOSED = {
    "kind": "network",
    "population": 3,
    "stations": [{"name": name, "service": {"mean": 1}} for name in "abc"],
}
RUSH = {"type": "schedule", "starts": [0, 50], "rates": [1.2, 0.2], "period": 100}
CLASSES = [{"name": "x", "population": 2}, {"name": "y", "population": 1}]
ASKED = {"percentiles": [90], "thresholds": [1], "state_probabilities": 2}
SHORT = {"seed": 1, "customers": 2000, "replications": 2}
WAIT = [{"measure": "/system/mean_wait", "max": 0.5}]
BARE = {"kind": "queue", "arrivals": {"rate": 2}, "service": {"type": "erlang", "mean": 1}}

_RARER = [
    ("solve", {"model": WITH_UNITS, "thresholds": ["3 min"]}),
    ("solve", {"model": QUEUE, "verify": SHORT, **ASKED}),
    ("solve", {"model": QUEUE | {"arrivals": RUSH}}),
    ("solve", {"model": QUEUE | {"service": {"mean": 1, "scv": 2}, "servers": 2}}),
    ("solve", {"model": CLOSED, "curve": True, "reduce": ["a", "b"]}),
    ("solve", {"model": CLOSED | {"population": None, "classes": CLASSES}, "curve": True}),
    ("solve", {"model": CLOSED, "method": "bounds"}),
    ("simulate", {"model": QUEUE, "gradients": True, **SHORT}),
    ("simulate", {"model": QUEUE, "seed": 1, "duration": 50, "times": [1], **ASKED}),
    ("compare", {"models": {"one": QUEUE, "two": WITH_UNITS}, "times": [1], **SHORT, **ASKED}),
    ("sweep", {"solve": {"model": BARE}, "vary": {"/service/phases": [2], "/servers": [1, 3]}}),
    (
        "plan",
        {
            "simulate": {"model": QUEUE, **SHORT},
            "vary": {"/servers": {"min": 1, "max": 3}},
            "targets": WAIT,
        },
    ),
]


def _shortened(operation, request):
    """Only the shape of an answer matters here."""
    if operation in ("simulate", "compare") and not request.keys() & {"duration", "precision"}:
        return request | {"customers": 2000}
    return request


REQUESTS = [
    *(
        (case["route"].removeprefix("/v1/"), case["request"])
        for case in CASES
        if "status" not in case
    ),
    *((name, body) for name, entry in OPERATIONS.items() for body in entry.examples.values()),
    *_RARER,
]
QUICK_REQUESTS = [(operation, _shortened(operation, body)) for operation, body in REQUESTS]
