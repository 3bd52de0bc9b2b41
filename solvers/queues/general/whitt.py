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
_SELDOM_WAITING = (
    "Where so few customers wait, the mean and scv of the times say little about the wait, which "
    'can be off by far more than `typical_error`. To check it, add "verify": true.'
)
_BURSTY_SCV = 2
_BURSTY = (
    "Arrivals this bursty are poorly described by their mean and scv, so the answer can be off by "
    'far more than `typical_error`. To check it, add "verify": true.'
)


def shared_cautions(queue: Queue, request: SolveRequest) -> list[str]:
    """What can spoil any answer that rests on two moments."""
    return [_BURSTY] * (queue.arrivals.scv > _BURSTY_SCV) + [FAR_TAILS] * wants_delays(request)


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
    warnings = [_SELDOM_WAITING] * (wait.chance < _FEW_WAIT) + shared_cautions(queue, request)
    return Solution(measures, warnings=warnings, two_moments_suffice=not wants_delays(request))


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
