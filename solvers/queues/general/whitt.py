"""GI/G/c, approximately."""

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.general import two_moments
from solvers.queues.general.tails import FAR_TAILS, Wait, tail_measures, tails_cost
from solvers.queues.means import lossless_means
from solvers.queues.percentiles import wants_delays
from solvers.work import Progress

# Where fewer than this share wait, the error of two moments can be a multiple.
_FEW_WAIT = 0.5


def nobody_waits(queue: Queue) -> bool:
    """Whether even the longest service ends before its server is needed again."""
    return queue.service.support[1] <= queue.server_count * queue.arrivals.support[0]


def unlimited_wait(queue: Queue) -> Wait:
    """The wait if the line had no limit. The servers must keep up."""
    if nobody_waits(queue):
        return Wait(0.0, 0.0, 1.0)
    station = two_moments.TwoMoments(
        int(queue.servers),
        queue.offered_load,
        queue.spare_servers,
        queue.arrivals.scv,
        queue.service.scv,
    )
    mean = queue.service.mean * two_moments.mean_wait(station)
    return Wait(two_moments.prob_wait(station), mean, two_moments.delay_scv(station))


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    wait = unlimited_wait(queue)
    measures = lossless_means(queue, mean_wait=wait.mean, prob_wait=wait.chance)
    measures |= tail_measures(queue, request, wait, progress)
    if nobody_waits(queue):
        return Solution(measures)
    tails = wants_delays(request)
    return Solution(
        measures, warnings=[_caution(wait.chance, tails=tails)], two_moments_suffice=not tails
    )


def _caution(prob_wait: float, *, tails: bool) -> str:
    error = (
        "Where so few customers wait, it can be off by a factor of 2 or more"
        if prob_wait < _FEW_WAIT
        else "It is usually within 20%, but very bursty arrivals can put it further off"
    )
    return (
        "The wait is approximated from the mean and scv of arrivals and service alone. "
        f"{error}. {FAR_TAILS * tails}To check it, send the model to /v1/simulate."
    )


WHITT = Method(
    name="whitt",
    accuracy="approximate",
    kind=Queue,
    needs="any arrivals and service, a count of servers and no limit on the queue (GI/G/c)",
    gives="means, the chance of waiting, and the distributions of wait and response time",
    literature=(
        "Whitt (1983, 1993), with factors of Krämer and Langenbach-Belz (1976), Kimura (1986) and "
        "Cosmetatos (1975), and a correction for many servers adapted from Hayward"
    ),
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS}),
    cost=tails_cost,
    covers=frozenset({Feature.SEVERAL_SERVERS, Feature.GENERAL_ARRIVALS, Feature.GENERAL_SERVICE}),
    solve=_solve,
)
