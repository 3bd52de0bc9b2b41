"""The means of a station that follow from its mean wait."""

from solvers.model.distributions import General
from solvers.model.queue import Queue
from solvers.model.result import Measures


def lossless_means(queue: Queue, *, mean_wait: float, prob_wait: float) -> Measures:
    """By Little's law, for a stable station with no `capacity` or `population`."""
    rate = queue.arrival_rate
    response_time = mean_wait + queue.service.mean
    measures = Measures(
        throughput=rate,
        mean_in_system=rate * response_time,
        mean_in_queue=rate * mean_wait,
        mean_response_time=response_time,
        mean_wait=mean_wait,
        prob_wait=prob_wait,
        prob_loss=0.0,
    )
    if queue.servers == "infinite":
        return measures
    if queue.servers == 1:
        measures["prob_empty"] = queue.spare_servers
    return {"utilization": queue.offered_load / queue.servers, **measures}


def lossy_means(
    queue: Queue, *, admitted: float, prob_loss: float, mean_wait: float, prob_wait: float
) -> Measures:
    """By Little's law. Both shares are given, since either may be lost in 1 less the other."""
    throughput = queue.arrivals.rate * admitted
    response_time = mean_wait + queue.service.mean
    return Measures(
        utilization=throughput * queue.service.mean / queue.server_count,
        throughput=throughput,
        mean_in_system=throughput * response_time,
        mean_in_queue=throughput * mean_wait,
        mean_response_time=response_time,
        mean_wait=mean_wait,
        prob_wait=prob_wait,
        prob_loss=prob_loss,
    )


def poisson_by_assumption(queue: Queue) -> bool:
    """Whether the arrivals count as Poisson only because an scv of 1 is taken as gamma."""
    return isinstance(queue.arrivals, General) and queue.arrivals.is_exponential
