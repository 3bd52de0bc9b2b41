"""Whether measures meet a target, and where between two counts of servers they just do."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.model.fields import Floats
from solvers.staffing.request import StaffingTarget

# By a measure's name, its value in each interval. An overloaded one has an infinite `mean_wait`.
Columns = dict[str, Floats]

# A load of 8.5 on 10 servers meets a limit of 0.85, whichever way the quotient was rounded.
SLACK = 1e-13


def round_up(values: Floats) -> Floats:
    """The ceiling, but for rounding: 21 / 0.7 gives 30."""
    return np.ceil(values * (1 - SLACK))


def meets(target: StaffingTarget, measures: Mapping[str, Any]) -> Any:
    """For one interval, or for a column of them."""
    met = measures["service_level"] >= (target.service_level or 0)
    for name, most in target.ceilings.items():
        met = met & (measures[name] <= most * (1 + SLACK))
    return met


def share_of_step(target: StaffingTarget, fewer: Columns, enough: Columns) -> Floats:
    """How far from `fewer` to `enough` the last part of the target is met, from 0 to 1.

    Shares of customers are interpolated as they are. Waits and utilization are interpolated by
    their reciprocals, which stay finite at full load and are nearly linear in the servers.
    """
    share = np.zeros_like(enough["service_level"])
    bounds = {"service_level": target.service_level or 0, **target.ceilings}
    for name, bound in bounds.items():
        missed = fewer[name] < bound if name == "service_level" else fewer[name] > bound
        before, after = fewer[name][missed], enough[name][missed]
        if name in ("mean_wait", "utilization"):
            before, after, goal = 1 / before, 1 / np.maximum(after, 1e-300), 1 / bound
        else:
            goal = bound
        with np.errstate(divide="ignore"):
            share[missed] = np.maximum(share[missed], (goal - before) / (after - before))
    return np.minimum(share, 1)
