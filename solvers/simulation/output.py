"""Output analysis: from independent replications to estimates with confidence intervals."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import special

from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.result import Measures
from solvers.model.simulate_request import SimulateRequest
from solvers.simulation.replication import Observation

# A replication's percentile is biased if fewer customers than this lie beyond it.
FEWEST_BEYOND = 20


class Estimate(NamedTuple):
    value: Floats
    half_width: Floats | None


def ratio(tops: Floats, bottoms: Floats, confidence: float) -> Estimate:
    """A ratio of totals over the replications, with the delta method's Student-t interval.

    Where the bottoms are all equal, this is the mean of the ratios and its usual interval.
    """
    count = len(bottoms)
    value = tops.sum(axis=0) / bottoms.sum()
    if np.count_nonzero(bottoms) < 2:
        return Estimate(value, None)
    deviations = tops - np.multiply.outer(bottoms, value)
    if bottoms.all():
        # Where all the replications agree, rounding in the sums must not blur their answer.
        each = (tops.T / bottoms).T
        value = np.clip(value, each.min(axis=0), each.max(axis=0))
        deviations = ((each - value).T * bottoms).T
    residuals = deviations / bottoms.mean()
    error = np.sqrt((residuals**2).sum(axis=0) / (count * (count - 1)))
    return Estimate(value, -special.stdtrit(count - 1, (1 - confidence) / 2) * error)


def summarize(
    request: SimulateRequest, queue: Queue, observations: Sequence[Observation]
) -> tuple[Measures, list[str]]:
    """The measures with their half-widths, and what to know about them."""
    values: dict[str, Any] = {}
    widths: dict[str, Any] = {}
    unseen = []
    for name, tops, bottoms in _ratios(request, queue, observations):
        if not bottoms.any():
            unseen.append(name)
            continue
        value, half_width = ratio(tops, bottoms, request.confidence)
        if name == "utilization":
            # The service of the last customers can reach past the end of the run.
            value = np.minimum(value, 1)
        values[name] = _shaped(name, value, request)
        if half_width is not None:
            widths[name] = _shaped(name, half_width, request)
    warnings = [*_percentile_warnings(request, observations), *_tail_warnings(queue)]
    if unseen:
        warnings.append(
            f"The runs were too short to observe {', '.join(unseen)}. Make them longer."
        )
    if bare := [name for name in values if name not in widths]:
        which = ", ".join(bare) if widths else "any measure"
        warnings.append(
            f"There is no confidence interval for {which}: that takes observations from at least "
            "2 `replications`."
        )
    return cast(Measures, values | ({"half_widths": widths} if widths else {})), warnings


def _ratios(
    request: SimulateRequest, queue: Queue, observations: Sequence[Observation]
) -> Iterator[tuple[str, Floats, Floats]]:
    """Each measure, as a top and a bottom from every replication."""
    sums = {
        name: np.array([seen["sums"][name] for seen in observations], float)
        for name in observations[0]["sums"]
    }
    time, admitted = sums["time"], sums["admitted"]
    if math.isfinite(queue.server_count):
        yield "utilization", sums["serving"] / queue.server_count, time
    yield "throughput", sums["completed"], time
    yield "mean_in_system", sums["waiting"] + sums["serving"], time
    yield "mean_in_queue", sums["waiting"], time
    yield "mean_response_time", sums["waits"] + sums["services"], admitted
    yield "mean_wait", sums["waits"], admitted
    yield "prob_wait", sums["delayed"], admitted
    yield "prob_loss", sums["offered"] - admitted, sums["offered"]
    yield "prob_empty", sums["empty_time"], time
    for name in observations[0]["lists"]:
        rows = [seen["lists"][name] for seen in observations]
        if name.endswith("_percentiles"):
            found = [row for row in rows if row]
            yield name, np.array(found), np.ones(len(found))
        else:
            yield name, np.array(rows), admitted if name.endswith("_tail") else time


def _shaped(name: str, values: Floats, request: SimulateRequest) -> Any:
    plain = values.tolist()
    if name.endswith("_percentiles"):
        pairs = zip(request.percentiles, plain, strict=True)
        return [{"percent": percent, "time": time} for percent, time in pairs]
    if name.endswith("_tail"):
        pairs = zip(request.thresholds, plain, strict=True)
        return [{"time": time, "probability": probability} for time, probability in pairs]
    return plain


def _percentile_warnings(
    request: SimulateRequest, observations: Sequence[Observation]
) -> Iterator[str]:
    admitted = np.mean([seen["sums"]["admitted"] for seen in observations])
    thin = [p for p in request.percentiles if admitted * min(p, 100 - p) / 100 < FEWEST_BEYOND]
    if thin:
        yield (
            f"Each replication has fewer than {FEWEST_BEYOND} customers beyond percentile "
            f"{thin[0]:.10g}, so that estimate may be biased. Make the runs longer."
        )


def _tail_warnings(queue: Queue) -> Iterator[str]:
    endless = queue.capacity is None and queue.population is None and queue.servers != "infinite"
    # A mean wait has a finite variance only if the service time has a fourth moment.
    if endless and queue.service.moment(4) == math.inf:
        yield (
            "The service time has so long a tail that rare, huge jobs can dominate the mean wait. "
            "The means are often too low, and their half-widths too narrow."
        )
