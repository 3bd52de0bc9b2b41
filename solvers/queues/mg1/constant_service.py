"""The wait in M/D/1, as a sum of positive terms (Franx, 2001)."""

import math

import numpy as np
from scipy import special

from solvers.queues.mg1.cycle import Delays
from solvers.queues.mg1.states import renewal
from solvers.queues.mg1.traffic import Traffic
from solvers.queues.percentiles import Delay
from solvers.work import unwatched

# Beyond so many customers, the chance of a longer line is geometric to the last digit.
_LEVELS = 160


def tails(traffic: Traffic, delays: Delays) -> tuple[Delay, Delay]:
    """Of the wait and of the response time."""
    load, service = traffic.queue.offered_load, traffic.service.mean
    counts = np.arange(_LEVELS)
    more = special.gammainc(counts + 2, load) * math.exp(load)
    # P(more than n wait) obeys the recursion of the state probabilities, summed from the far end.
    longer = renewal(np.cumsum(more[::-1])[::-1], more, unwatched)
    last = int(np.flatnonzero(longer > 1e-290).max(initial=1))
    decay = math.log(longer[last] / longer[last - 1]) if last > 1 else -700.0

    def wait(time: float) -> float:
        """With k services begun by then, too many are ahead: some in line, the rest just come."""
        whole, part = divmod(min(time / service, 1e30), 1)
        mean, come = load * (1 - part), counts[: int(min(whole + 1, 40))]
        chances = np.exp(special.xlogy(come, mean) - mean - special.gammaln(come + 1))
        lines = whole - come
        known = np.minimum(lines, last)
        in_line = longer[known.astype(int)] * np.exp(decay * (lines - known))
        return float(chances @ in_line + special.gammainc(whole + 1, mean))

    return (
        Delay(wait, delays.response.mean),
        Delay(lambda time: 1.0 if time < service else wait(time - service), delays.response.mean),
    )
