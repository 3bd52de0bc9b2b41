"""The number that an arrival finds at exponential servers.

Between arrivals the station only empties. It does so at the ticks of a Poisson clock that runs at
the rate of all the servers: with n present, a tick is a departure with chance min(n, c) / c. An
arrival adds just one, so the flows across each level give its probability from those above it, in
sums of positive terms. Takács's closed form alternates, and cancels from a few dozen servers on.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.linalg import lapack

from solvers.model.distributions.expectation import expect
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.pace import stage
from solvers.queues.embedded.counts import Counts, chance_of_none, counts, counts_cost
from solvers.queues.tangent import above_tangent
from solvers.work import Progress

# With less than this share of the servers idle, the transform is too near its tangent.
_NEARLY_FULL = 1e-4
# A remainder this small is lost in the error of the sum that it completes.
_LOST = 1e-13


class Tail(NamedTuple):
    """The ratio of successive probabilities while all servers are busy, and 1 less that."""

    ratio: float
    gap: float


class Found(NamedTuple):
    chances: Floats
    """That an arrival finds 0, 1, ... present: up to the capacity, or else up to servers - 1."""
    prob_empty: float
    """The share of time with no one present."""


def geometric_tail(queue: Queue) -> Tail:
    """The root in (0, 1) of x = E[x^(ticks between two arrivals)]."""
    arrivals, clock = queue.arrivals, _clock(queue)
    idle = queue.spare_servers / queue.server_count

    def excess(log_gap: float) -> float:
        gap = math.exp(log_gap)
        if idle > _NEARLY_FULL:
            return 1 - clock * float(arrivals.survival_transform(clock * gap).real)
        bend = float(expect(arrivals, lambda times: above_tangent(clock * gap * times)))
        return bend / gap - queue.spare_servers / queue.offered_load

    # The parabola that bounds the transform puts the root above twice this.
    least = math.log(idle * queue.offered_load / queue.server_count / (1 + arrivals.scv))
    gap = math.exp(optimize.brentq(excess, least, 0, xtol=1e-15)) if excess(0) > 0 else 1.0
    if gap < 0.5:
        return Tail(1 - gap, gap)
    return Tail(float(chance_of_none(arrivals, np.array([clock * gap]))[0]), gap)


def with_buffer(queue: Queue, capacity: int, progress: Progress) -> Found:
    ticks, clock = _ticks(queue, progress), _clock(queue)
    stays = float(chance_of_none(queue.arrivals, np.array([clock]))[0])
    leaves = float(ticks.more_than[0])
    visits = np.eye(1, len(ticks.more_than))[0] / leaves
    ratios, visits = _descend(queue, capacity, visits, ticks.more_than, progress)
    chances = _from_ratios(np.append(ratios, stays / leaves))
    return Found(chances, _time_empty(queue, ticks, visits) * chances[0])


def without_limit(queue: Queue, tail: Tail, progress: Progress) -> Found:
    servers = int(queue.servers)
    if servers == 1:
        return Found(np.array([tail.gap]), queue.spare_servers)
    ticks = _ticks(queue, progress)
    more_than = ticks.more_than.copy()
    visits = np.power(tail.ratio, np.arange(len(more_than)))
    cut_short = len(more_than) == _most_ticks(queue) and visits[-1] > _LOST
    if cut_short:
        # By now visits fall geometrically at every level, and the whole sum is 1 at this one.
        more_than[-1] += max(1 - more_than @ visits, 0.0) / visits[-1]
    ratios, visits = _descend(queue, servers, visits, more_than, progress)
    chances = _from_ratios(np.append(ratios, tail.ratio / tail.gap))[:-1]
    empty = _time_empty(queue, ticks, visits) * chances[0]
    if cut_short:
        # The long gaps are missing from that sum, but the mean number of idle servers is known.
        busy = np.arange(1, servers)
        idle = queue.offered_load * chances[:-1] @ ((servers - busy) / busy)
        if queue.spare_servers - idle > 1e-11 * idle:
            empty = (queue.spare_servers - idle) / servers
    return Found(chances, empty)


def chain_cost(queue: Queue, levels: int) -> float:
    if levels == 1 and not queue.capacity:
        return 0.0
    seconds, ticks = counts_cost(queue.arrivals, _clock(queue), _most_ticks(queue))
    light = queue.offered_load < 0.15 * queue.server_count and not queue.arrivals.is_discrete
    each_server = queue.arrivals.transform_cost + 2e-5 + 1e-8 * ticks + 1e-3 * light
    return seconds + levels * (5e-6 + 2e-9 * ticks) + queue.server_count * each_server


def _clock(queue: Queue) -> float:
    return queue.server_count * queue.service.rate


def _most_ticks(queue: Queue) -> int:
    """After so many, a full station is all but sure to be empty."""
    servers = int(queue.servers)
    return (queue.capacity or servers) + int(servers * (45 + math.log(servers)))


def _ticks(queue: Queue, progress: Progress) -> Counts:
    return counts(queue.arrivals, _clock(queue), _most_ticks(queue), stage(progress, 0, 0.5))


def _descend(
    queue: Queue, top: int, visits: Floats, more_than: Floats, progress: Progress
) -> tuple[Floats, Floats]:
    """P(n) / P(n - 1) at arrivals for 0 < n < `top`, and the visits to level 1.

    visits[k] is the chance of being at a level k ticks after an arrival, over the chance that an
    arrival finds one fewer than that level.
    """
    servers = int(queue.servers)
    stays = chance_of_none(
        queue.arrivals, np.arange(1, servers + 1, dtype=float) * queue.service.rate
    )
    ratios, steps = np.empty(top - 1), np.arange(len(visits))
    for level in range(top - 1, 0, -1):
        busy = min(level, servers)
        lingers = 1 - busy / servers
        entered = np.append(0.0, visits[:-1]) * (min(level + 1, servers) / servers)
        from_above = _linger(entered, lingers) if lingers else entered
        ratios[level - 1] = stays[busy - 1] / (busy / servers * (more_than @ from_above))
        visits = from_above * ratios[level - 1]
        visits += lingers**steps if lingers else steps == 0
        if level % 32 == 0:
            progress(1 - level / top / 2)
    return ratios, visits


def _linger(entered: Floats, chance: float) -> Floats:
    """Solves x[k] = entered[k] + chance * x[k - 1]."""
    band = np.full((2, len(entered)), -chance, order="F")
    return lapack.dtbtrs(band, entered, uplo="L", diag="U")[0]


def _from_ratios(ratios: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        logs = np.log(ratios)
    peak = int(np.append(0.0, np.cumsum(logs)).argmax())
    below, above = -np.cumsum(logs[:peak][::-1])[::-1], np.cumsum(logs[peak:])
    weights = np.exp(np.concatenate([below, [0.0], above]))
    return weights / weights.sum()


def _time_empty(queue: Queue, ticks: Counts, visits: Floats) -> float:
    """The share of time empty, over the chance that an arrival finds the station so."""
    return float(visits @ ticks.excess[1:]) * queue.offered_load / queue.server_count**2
