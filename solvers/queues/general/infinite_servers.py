"""The means of GI/G/∞, where nobody waits."""

import math

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.means import lossless_means, poisson_by_assumption
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    measures = lossless_means(queue, mean_wait=0.0, prob_wait=0.0)
    if queue.arrivals.is_exponential:
        measures["prob_empty"] = math.exp(-queue.offered_load)
    return Solution(measures, two_moments_suffice=not poisson_by_assumption(queue))


def _objection(queue: Queue) -> str | None:
    return None if queue.servers == "infinite" else 'it needs "servers": "infinite"'


GENERAL_INFINITE_SERVERS = Method(
    name="general_infinite_servers",
    accuracy="exact",
    kind=Queue,
    needs="infinite servers, with any arrivals and service (GI/G/∞)",
    gives="means, and under Poisson arrivals the chance of an empty system",
    literature="Little (1961); Palm (1938)",
    covers=frozenset({Feature.INFINITE_SERVERS, Feature.GENERAL_ARRIVALS, Feature.GENERAL_SERVICE}),
    objection=_objection,
    solve=_solve,
)
