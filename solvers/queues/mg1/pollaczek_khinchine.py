"""The means of M/G/1."""

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.means import lossless_means, poisson_by_assumption
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    load = queue.offered_load
    residual_service = queue.service.mean * (1 + queue.service.scv) / 2
    mean_wait = load * residual_service / queue.spare_servers
    return Solution(
        lossless_means(queue, mean_wait=mean_wait, prob_wait=load),
        two_moments_suffice=not poisson_by_assumption(queue),
    )


POLLACZEK_KHINCHINE = Method(
    name="pollaczek_khinchine",
    accuracy="exact",
    kind=Queue,
    needs="Poisson arrivals, one server and no limit on the queue (M/G/1)",
    gives="means, and the chances of waiting and of an empty system",
    literature="Pollaczek (1930); Khinchine (1932)",
    covers=frozenset({Feature.GENERAL_SERVICE}),
    solve=_solve,
)
