"""The means that follow from a mean wait, where some arrivals are turned away."""

from solvers.model.queue import Queue
from solvers.model.result import Measures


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
