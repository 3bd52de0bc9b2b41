"""The requests that the reference offers to run."""

_CALL_CENTRE = {"kind": "queue", "arrivals": {"rate": 9}, "service": {"mean": 1}, "servers": 10}
_LONG_TAILED = _CALL_CENTRE | {"service": {"type": "lognormal", "mean": 1, "scv": 2}}
_WEB_SERVICE = {
    "kind": "network",
    "population": 200,
    "think_time": 5,
    "stations": [
        {"name": "web", "service": {"mean": 0.01}, "visits": 1},
        {"name": "database", "service": {"mean": 0.008}, "visits": 3},
    ],
}

SOLVE = {
    "Ten servers": {"model": _CALL_CENTRE, "percentiles": [95], "thresholds": [0.5]},
    "A finite buffer": {"model": _CALL_CENTRE | {"capacity": 15}, "state_probabilities": 16},
    "Users who think": {"model": _WEB_SERVICE},
}
SIMULATE = {"Long-tailed service": {"model": _LONG_TAILED, "seed": 1, "percentiles": [50, 95]}}
