"""Approximate means of GI/G/c."""

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.general import two_moments
from solvers.queues.means import lossless_means
from solvers.work import Progress

# Where fewer than this share wait, the error of two moments can be a multiple.
_FEW_WAIT = 0.5


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    servers, arrivals, service = int(queue.servers), queue.arrivals, queue.service
    if service.support[1] <= servers * arrivals.support[0]:
        # Even the longest service ends before its server is needed again.
        return Solution(lossless_means(queue, mean_wait=0.0, prob_wait=0.0))
    station = two_moments.TwoMoments(
        servers, queue.offered_load, queue.spare_servers, arrivals.scv, service.scv
    )
    prob_wait = two_moments.prob_wait(station)
    mean_wait = service.mean * two_moments.mean_wait(station)
    return Solution(
        lossless_means(queue, mean_wait=mean_wait, prob_wait=prob_wait),
        warnings=[_caution(prob_wait)],
        two_moments_suffice=True,
    )


def _caution(prob_wait: float) -> str:
    error = (
        "Where so few customers wait, it can be off by a factor of 2 or more"
        if prob_wait < _FEW_WAIT
        else "It is usually within 20%, but very bursty arrivals can put it further off"
    )
    return (
        "The wait is approximated from the mean and scv of arrivals and service alone. "
        f"{error}. To check it, send the model to /v1/simulate."
    )


WHITT = Method(
    name="whitt",
    accuracy="approximate",
    kind=Queue,
    needs="any arrivals and service, a count of servers and no limit on the queue (GI/G/c)",
    gives="means, and the chance of waiting",
    literature=(
        "Whitt (1993), with the single-server chance of waiting of Krämer and Langenbach-Belz "
        "(1976) and a correction for many servers after Hayward"
    ),
    covers=frozenset({Feature.SEVERAL_SERVERS, Feature.GENERAL_ARRIVALS, Feature.GENERAL_SERVICE}),
    solve=_solve,
)
