"""M/G/1 under random order of service."""

import math

from solvers.method import FORMULA, Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.means import lossless_means
from solvers.queues.moment_cost import moment_cost
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    service, load = queue.service, queue.offered_load
    odds = load / queue.spare_servers
    wait = odds * service.mean * (1 + service.scv) / 2
    system = lossless_means(queue, mean_wait=wait, prob_wait=load)
    square_in_order = 2 * wait * wait + odds * service.moment(3) / (3 * service.mean)
    variance = square_in_order / (1 - load / 2) - wait * wait
    if not math.isfinite(variance):
        warning = "The variances are left out: the service time has no finite third moment."
        return Solution(system, warnings=[warning])
    system["wait_variance"] = variance
    system["response_time_variance"] = variance + service.scv * service.mean**2
    return Solution(system)


RANDOM_ORDER = Method(
    name="random_order",
    accuracy="exact",
    kind=Queue,
    needs="M/G/1 under `random` order",
    gives="means, and the variances of wait and response time",
    literature="Kingman (1962); Takács (1963)",
    covers=frozenset({Feature.GENERAL_SERVICE, Feature.RANDOM}),
    objection=lambda queue: "it needs `random` order" if queue.order == "fcfs" else None,
    solve=_solve,
    cost=lambda queue, request: FORMULA + moment_cost(queue.service),
)
