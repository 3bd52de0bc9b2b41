"""From independent observations to an estimate of each measure at each place."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import special

from solvers.model.fields import Floats
from solvers.simulation.layout import Layout
from solvers.simulation.run import Observation


class Estimate(NamedTuple):
    value: Floats
    residuals: Floats | None
    """A row for each observation: the value's error is their mean, to first order.

    So the residuals of a difference are the difference of the residuals. None if there are too few.
    """


# By the place's pointer in the result, then by measure.
Estimates = dict[str, dict[str, Estimate]]
Ratio = tuple[str, Floats, Floats]


def ratio(tops: Floats, bottoms: Floats) -> Estimate:
    """A ratio of totals, linearised by the delta method.

    Where the bottoms are all equal, this is the mean of the ratios.
    """
    value = tops.sum(axis=0) / bottoms.sum()
    if np.count_nonzero(bottoms) < 2:
        return Estimate(value, None)
    deviations = tops - np.multiply.outer(bottoms, value)
    if bottoms.all():
        # Where all the observations agree, rounding in the sums must not blur their answer.
        each = (tops.T / bottoms).T
        value = np.clip(value, each.min(axis=0), each.max(axis=0))
        deviations = ((each - value).T * bottoms).T
    return Estimate(value, deviations / bottoms.mean())


def half_width(residuals: Floats, confidence: float) -> Any:
    """Half the width of Student's interval, for each column."""
    count = len(residuals)
    error = np.sqrt((residuals**2).sum(axis=0) / (count * (count - 1)))
    return -special.stdtrit(count - 1, (1 - confidence) / 2) * error


def paired(estimate: Estimate) -> Estimate:
    """With one row of residuals for each antithetic pair, since only the pairs are independent."""
    value, residuals = estimate
    if residuals is None or len(residuals) < 4:
        return Estimate(value, None)
    return Estimate(value, (residuals[::2] + residuals[1::2]) / 2)


def estimates(layout: Layout, observations: Sequence[Observation]) -> Estimates:
    """Every measure that the observations show anything of."""
    found: Estimates = {}
    multiplies = any(node.multiplication != 1 for node in layout.network.stations)
    for place in observations[0]:
        sums = _columns(observations, place)
        ratios = [*_of_sums(sums), *_of_lists(observations, place, sums)]
        if layout.places[place].station is not None:
            whole = layout.place(None, layout.places[place].group)
            customers = _columns(observations, whole)["offered" if multiplies else "stays"]
            ratios.append(("visits", sums["stays"], customers))
            ratios.append(("mean_residence_time", sums["responses"], customers))
        found[place] = {name: ratio(tops, ends) for name, tops, ends in ratios if ends.any()}
        if layout.places[place].loses_copies:
            found[place].pop("prob_loss", None)
        if utilization := found[place].get("utilization"):
            # A server whose shift has ended still finishes its customer.
            found[place]["utilization"] = utilization._replace(value=utilization.value.clip(0, 1))
    return found


def _columns(observations: Sequence[Observation], place: str) -> dict[str, Floats]:
    rows = [cast(dict[str, float], seen[place]["sums"]) for seen in observations]
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def _of_sums(sums: dict[str, Floats]) -> Iterator[Ratio]:
    time, stays = sums["time"], sums["stays"]
    if "staffed" in sums:
        yield "utilization", sums["serving"], sums["staffed"]
    if "held" in sums:
        yield "blocked_share", sums["held"], sums["staffed"]
    yield "throughput", sums["completed"], time
    yield "mean_in_system", sums["present"], time
    yield "mean_in_queue", sums["waiting"], time
    yield "mean_response_time", sums["responses"], stays
    yield "mean_wait", sums["waits"], stays
    yield "prob_wait", sums["delayed"], stays
    yield "prob_loss", sums["lost"], sums["offered"]
    yield "prob_empty", sums["empty_time"], time
    if "abandoned" in sums:
        yield "prob_abandon", sums["abandoned"], stays
        yield "mean_wait_served", sums["served_waits"], stays - sums["abandoned"]


def _of_lists(
    observations: Sequence[Observation], place: str, sums: dict[str, Floats]
) -> Iterator[Ratio]:
    for name in observations[0][place]["lists"]:
        rows = [seen[place]["lists"][name] for seen in observations]
        if name.endswith("_percentiles"):
            blank = [0.0] * max(map(len, rows))
            seen_any = np.array([bool(row) for row in rows], float)
            yield name, np.array([row or blank for row in rows]), seen_any
        else:
            yield name, np.array(rows), sums["stays" if name.endswith("_tail") else "time"]
