"""The measures of a whole period, from those of its intervals."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np

from solvers.model.result import Measures
from solvers.queues.varying.timeline import Interval

Found = Sequence[Mapping[str, Any]]


def overall(intervals: Sequence[Interval], found: Found, overrun: float) -> Measures:
    """Each measure is weighted by what it is a mean over: time, servers or customers.

    `overrun` is the time after the last interval that it takes to serve what is left.
    """
    lengths = [i.length if i.end < math.inf else 1.0 for i in intervals]
    offered = [length * i.rate for length, i in zip(lengths, intervals, strict=True)]
    admitted = [n * (1 - f.get("prob_loss", 0)) for n, f in zip(offered, found, strict=True)]
    weights = {
        "utilization": [n * i.servers for n, i in zip(lengths, intervals, strict=True)],
        "prob_empty": lengths,
        "prob_loss": offered,
        **dict.fromkeys(("mean_response_time", "mean_wait", "prob_wait"), admitted),
        **dict.fromkeys(("prob_abandon", "wait_tail", "response_time_tail"), admitted),
    }
    system = {}
    for name, shares in weights.items():
        counted = [(share, f) for share, f in zip(shares, found, strict=True) if share]
        # A measure of those who are lost or leave is absent where there are none.
        given = any if name in ("prob_loss", "prob_abandon") else all
        if counted and given(name in f for _, f in counted):
            system[name] = _mean([f.get(name, 0.0) for _, f in counted], [s for s, _ in counted])
    span = math.fsum(lengths) + overrun
    rate = math.fsum(admitted) / span
    staying = [1 - f.get("prob_abandon", 0) for f in found]
    system["throughput"] = float(np.dot(admitted, staying)) / span
    system["mean_in_system"] = rate * system["mean_response_time"]
    system["mean_in_queue"] = rate * system["mean_wait"]
    return cast(Measures, system)


def _mean(values: list[Any], weights: list[float]) -> Any:
    if not isinstance(values[0], list):
        return float(np.average(values, weights=weights))
    return [
        {
            "time": points[0]["time"],
            "probability": _mean([p["probability"] for p in points], weights),
        }
        for points in zip(*values, strict=True)
    ]
