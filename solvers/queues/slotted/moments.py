"""Means and variances of Geo[X]/G/1.

The wait is the work that a batch finds, plus that of the members served earlier. The work found is
a geometric sum, each term of which is what lies before a random slot of a batch's work.
"""

from typing import NamedTuple

from solvers.model.distributions import Deterministic, Distribution, Geometric
from solvers.model.queue import Queue
from solvers.model.result import Measures


class Spread(NamedTuple):
    mean: float
    variance: float

    def plus(self, other: "Spread") -> "Spread":
        return Spread(self.mean + other.mean, self.variance + other.variance)

    def copies_of(self, each: "Spread") -> "Spread":
        variance = self.mean * each.variance + self.variance * each.mean**2
        return Spread(self.mean * each.mean, variance)


def batch_size(queue: Queue) -> Distribution:
    return queue.batch.size if queue.batch else Deterministic(mean=1.0)


def delay_spreads(queue: Queue) -> tuple[Spread, Spread]:
    """Of the wait and of the response time."""
    service = Spread(queue.service.mean, queue.service.scv * queue.service.mean**2)
    own_batch = _position_in(batch_size(queue)).copies_of(service)
    odds = queue.offered_load / queue.spare_servers
    terms = Spread(odds, odds / queue.spare_servers)
    wait = terms.copies_of(_position_in(queue.service).plus(own_batch)).plus(own_batch)
    return wait, wait.plus(service)


def means(queue: Queue) -> Measures:
    wait, response = delay_spreads(queue)
    rate = queue.arrival_rate
    return {
        "utilization": queue.offered_load,
        "throughput": rate,
        "mean_in_system": rate * response.mean,
        "mean_in_queue": rate * wait.mean,
        "mean_response_time": response.mean,
        "mean_wait": wait.mean,
        "prob_wait": _prob_wait(queue),
        "prob_loss": 0.0,
        "prob_empty": queue.spare_servers,
        "wait_variance": wait.variance,
        "response_time_variance": response.variance,
    }


def _prob_wait(queue: Queue) -> float:
    """Only the first of a batch that finds no work starts at once."""
    size = batch_size(queue).exact_mean
    finds_work = (size * queue.service.exact_mean - 1) / (queue.arrivals.exact_mean - 1)
    return float(1 - (1 - finds_work) / size)


def _position_in(size: Distribution) -> Spread:
    """How many units come before one picked at random from many draws of `size`."""
    if isinstance(size, Geometric):
        return Spread(size.scv * size.mean, size.scv * size.mean**2)
    values, probabilities = size.atoms
    shares, middles = probabilities * values / size.mean, (values - 1) / 2
    mean = float(shares @ middles)
    return Spread(mean, float(shares @ ((values**2 - 1) / 12 + (middles - mean) ** 2)))
