"""Bounds on the mean wait of GI/G/c that hold for all distributions with the given moments."""

from solvers.method import Method, Solution
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures, Values
from solvers.queues.means import lossless_means
from solvers.work import Progress


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    measures = Measures(
        utilization=queue.offered_load / queue.server_count,
        throughput=queue.arrivals.rate,
        prob_loss=0.0,
        lower_bounds=_means(queue, _least_wait(queue)),
        upper_bounds=_means(queue, _most_wait(queue)),
    )
    return Solution(measures, two_moments_suffice=True)


def _most_wait(queue: Queue) -> float:
    """Kingman's bound for one server that is dealt every c-th customer, which is no better."""
    servers, load = queue.server_count, queue.offered_load
    variance = servers * queue.arrivals.scv / load + load * queue.service.scv
    return queue.service.mean * variance / (2 * queue.spare_servers)


def _least_wait(queue: Queue) -> float:
    """Stoyan's bound for one server c times as fast, which never holds more work (Brumelle)."""
    servers, scv = queue.server_count, queue.service.scv
    fast = (queue.offered_load * scv / queue.spare_servers - 1) / (2 * servers)
    return queue.service.mean * max(0.0, fast - (servers - 1) * (1 + scv) / (2 * servers))


def _means(queue: Queue, mean_wait: float) -> Values:
    means = lossless_means(queue, mean_wait=mean_wait, prob_wait=1.0)
    return Values(
        mean_in_system=means["mean_in_system"],
        mean_in_queue=means["mean_in_queue"],
        mean_response_time=means["mean_response_time"],
        mean_wait=mean_wait,
    )


KINGMAN = Method(
    name="kingman",
    accuracy="bounds",
    kind=Queue,
    needs="any arrivals and service, a count of servers and no limit on the queue (GI/G/c)",
    gives="upper and lower bounds on the means, from two moments",
    literature="Kingman (1962, 1970); Wolff (1987); Stoyan and Stoyan (1974); Brumelle (1971)",
    covers=frozenset({Feature.SEVERAL_SERVERS, Feature.GENERAL_ARRIVALS, Feature.GENERAL_SERVICE}),
    solve=_solve,
)
