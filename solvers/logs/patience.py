"""How long customers would wait, from those who gave up and those who did not have to."""

import numpy as np
from scipy.optimize import brentq

from solvers.logs.visits import Visits
from solvers.model.fields import Floats


def mean_patience(visits: Visits) -> float | None:
    """The maximum-likelihood mean of an exponential patience, if the log determines one.

    A served customer's patience is only known to exceed its wait. That of one who left at an
    unknown time is only known to fall short of the wait for its turn.
    """
    waits, abandoned = visits.waits, visits.abandoned
    untimed = abandoned & np.isnan(waits)
    waited, timed = float(np.nansum(waits)), int((abandoned & ~untimed).sum())
    if not (visits.has_starts and waited > 0):
        return None
    turns = _waits_for_a_turn(visits)[untimed] if untimed.any() else np.empty(0)
    turns = turns[turns > 0]
    if not len(turns):
        return waited / timed if timed else None

    def score(rate: float) -> float:
        kept, lost = np.exp(-rate * turns), -np.expm1(-rate * turns)
        return timed / rate + float((turns * kept / lost).sum()) - waited

    highest = 2 * (timed + len(turns)) / waited
    return 1 / float(brentq(score, highest * 1e-15, highest, xtol=highest * 1e-15))


def _waits_for_a_turn(visits: Visits) -> Floats:
    """Until the first service ends once all who came earlier have started."""
    ends = np.append(np.sort(visits.ends[visits.served]), np.nan)
    at_head = np.fmax(visits.arrivals, np.fmax.accumulate(visits.starts))
    return ends[np.searchsorted(ends[:-1], at_head, side="right")] - visits.arrivals
