"""The means of GI[X]/G/∞, where nobody waits."""

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.means import lossless_means
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    measures = lossless_means(queue, mean_wait=0.0, prob_wait=0.0)
    return Solution(measures, two_moments_suffice=True)


def _objection(queue: Queue) -> str | None:
    fits = queue.servers == "infinite" and queue.batch
    return None if fits else 'it needs "servers": "infinite" and a `batch`'


BATCH_INFINITE_SERVERS = Method(
    name="batch_infinite_servers",
    accuracy="exact",
    kind=Queue,
    needs="batches at infinite servers, with any independent arrivals and service (GI[X]/G/∞)",
    gives="means",
    literature="Little (1961)",
    covers=frozenset(
        {
            Feature.INFINITE_SERVERS,
            Feature.BATCHES,
            Feature.GENERAL_ARRIVALS,
            Feature.GENERAL_SERVICE,
        }
    ),
    objection=_objection,
    solve=_solve,
)
