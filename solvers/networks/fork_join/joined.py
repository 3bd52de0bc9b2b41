"""The response time of an open fork-join station with synchronising queues.

Each branch alone is a GI/G/c queue. The branches share their arrivals, so their response times
rise and fall together, and a one-factor Gaussian copula joins them. The mean of the longest is
then right in light traffic and where one branch dominates, and lies between Baccelli, Makowski and
Shwartz's bounds: the slowest branch alone, and independent branches.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.model.distributions import Distribution
from solvers.model.fields import Floats
from solvers.model.network import Node
from solvers.networks.fork_join.longest import gauss_points, panel_edges
from solvers.networks.qna.variability import with_feedback
from solvers.queues.general import two_moments
from solvers.work import Progress

# Set so that two equal exponential branches come near Flatto and Hahn's result in heavy traffic.
LOOSENING = 0.16
MOST_CORRELATION = 0.9999
LEAST_VARIANCE = 1e-12
FACTOR_POINTS = 41
FACTOR_RANGE = 6.0


class Feed(NamedTuple):
    """The visits to a station. The scv leaves out the share that comes straight back."""

    flow: float
    arrival_scv: float
    feedback: float

    def queue(self, node: Node, mean: float, scv: float) -> two_moments.TwoMoments:
        """The station, or one branch of it, with a service of these moments."""
        work, scv = self.flow * mean, with_feedback(scv, self.feedback)
        servers = int(node.servers)
        return two_moments.TwoMoments(servers, work, servers - work, self.arrival_scv, scv)


class Branch(NamedTuple):
    """A branch as a queue of its own. Waits are in mean service times."""

    service: Distribution
    queue: two_moments.TwoMoments
    wait: float

    @property
    def response(self) -> float:
        return self.service.mean * (1 + self.wait)

    @property
    def correlation(self) -> float:
        """The share of its variability that is due to the arrivals, and so common to all."""
        if not self.wait:
            return 0.0
        common = self.queue.arrival_scv / (2 * self.queue.variability)
        common *= 1 - LOOSENING * (1 - common)
        return min(common * self.wait / (self.wait + self.service.scv), MOST_CORRELATION)

    def survival(self, times: Floats) -> Floats:
        """Of the response: the service alone or, after a wait, a gamma time."""
        at_once = self.service.survival(times)
        delayed = two_moments.prob_wait(self.queue) if self.wait else 0.0
        if not delayed:
            return at_once
        delay = self.wait / delayed
        variance = two_moments.delay_scv(self.queue) * delay**2 + self.service.scv
        # No one is done sooner than a regular service takes, so that part is a shift.
        shift = max(0.0, 1 - math.sqrt(self.service.scv))
        mean = delay + 1 - shift
        scale = max(variance, LEAST_VARIANCE) / mean
        beyond = np.maximum(times / self.service.mean - shift, 0)
        late = special.gammaincc(max(mean / scale, LEAST_VARIANCE), beyond / scale)
        return np.clip((1 - delayed) * at_once + delayed * late, 0, 1)


def joined_response(node: Node, feed: Feed, progress: Progress) -> float:
    """The slowest branch's mean response, and what the others add to it."""
    counts = Counter(node.branches)
    branches = []
    for service in counts:
        queue = feed.queue(node, service.mean, service.scv)
        branches.append(Branch(service, queue, two_moments.mean_wait(queue)))
    slowest = max(branches, key=lambda branch: branch.response)
    edges = panel_edges(counts, slowest.response * 2.0 ** np.arange(-8, 20, 0.5))
    times, weights = (values.ravel() for values in gauss_points(edges[:-1], edges[1:]))
    factor = np.linspace(-FACTOR_RANGE, FACTOR_RANGE, FACTOR_POINTS)
    chances = special.softmax(-(factor**2) / 2)
    added = 0.0
    for start in range(0, len(times), 2**14):
        part = slice(start, start + 2**14)
        others = np.ones((len(times[part]), FACTOR_POINTS))
        for branch in branches:
            progress(0.0)
            copies = counts[branch.service] - (branch is slowest)
            others *= _done_by(branch, times[part], factor) ** copies
        outlasted = _done_by(slowest, times[part], factor) * (1 - others)
        added += float(weights[part] @ outlasted @ chances)
    return slowest.response + added


def _done_by(branch: Branch, times: Floats, factor: Floats) -> Floats:
    """P(response <= time), by time and by the value of the common factor."""
    scores = -special.ndtri(branch.survival(times))
    common = branch.correlation
    return special.ndtr((scores[:, None] - math.sqrt(common) * factor) / math.sqrt(1 - common))
