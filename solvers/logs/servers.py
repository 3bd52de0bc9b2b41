"""How many servers were on duty, from how many customers were in service at once.

While someone waits, every server on duty is busy, so those moments count the servers. At other
times the number in service is only a lower bound.
"""

from typing import NamedTuple

import numpy as np

from solvers.logs.profile import Grid
from solvers.logs.visits import Visits
from solvers.model.fields import Floats

# The customers who must have waited in an interval for it to count the servers.
LEAST_WAITING = 5
# A wait below this share of the mean service time may be a ring or a walk to the desk.
GRACE = 0.1


class Staff(NamedTuple):
    counts: Floats
    """In each interval of the grid."""
    saturated: bool
    """Whether customers waited. If not, the counts are a lower bound."""


def most_busy(visits: Visits) -> int:
    """The most customers in service at once, and at least 1."""
    served = visits.only(np.isfinite(visits.starts + visits.ends))
    return int(_under_way(served.starts, served.ends, served.starts).max(initial=1))


def estimate_servers(visits: Visits, grid: Grid) -> Staff:
    """For a log with starts and ends of service."""
    served = visits.only(np.isfinite(visits.starts + visits.ends))
    delay = GRACE * served.services.mean() + np.percentile(served.waits, 5)
    late = served.only(served.waits > delay)
    joined = late.arrivals + delay
    moments = np.unique(np.concatenate([served.starts, served.ends, joined]))
    busy = _under_way(served.starts, served.ends, moments)
    queued = np.diff(moments, append=moments[-1]) * (_under_way(joined, late.starts, moments) > 0)
    if len(joined) < LEAST_WAITING or not queued.any():
        return Staff(np.full(grid.size, float(most_busy(served))), saturated=False)

    time, work = grid.total(moments, queued), grid.total(moments, queued * busy)
    telling = np.flatnonzero((grid.total(joined) >= LEAST_WAITING) & (time > 0))
    levels = np.maximum(np.rint(work[telling] / time[telling]), 1)
    if len(np.unique(levels)) < 2:
        return Staff(np.full(grid.size, max(np.rint(work.sum() / time.sum()), 1)), saturated=True)

    # A quiet interval has the servers of the nearest busy one, or more if it shows more.
    apart = np.abs(np.arange(grid.size)[:, None] - telling)
    nearest = (np.minimum(apart, grid.size - apart) if grid.daily else apart).argmin(axis=1)
    counts = levels[nearest]
    np.maximum.at(counts, grid.interval_of(moments), busy)
    counts[telling] = levels
    return Staff(counts, saturated=True)


def _under_way(starts: Floats, ends: Floats, moments: Floats) -> Floats:
    """How many have begun and not ended just after each moment."""
    begun, ended = (np.sort(times).searchsorted(moments, side="right") for times in (starts, ends))
    return (begun - ended).astype(float)
