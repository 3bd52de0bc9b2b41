"""What the chains of stations with a finite buffer have in common."""

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.means import lossy_means
from solvers.queues.sequences import padded

# Weights are scaled down when one would pass this.
CEILING = 1e20

_MOST_STATES = 2_000_000


def state_count(queue: Queue) -> int:
    """The states to visit: up to the capacity, or without one up to the servers."""
    field, count = ("capacity", queue.capacity) if queue.capacity else ("servers", queue.servers)
    if int(count) > _MOST_STATES:
        raise TooLarge(f"It takes `{field}` up to {_MOST_STATES:,}.", pointer=f"/model/{field}")
    return int(count)


def buffer_measures(queue: Queue, request: SolveRequest, found: Floats, shares: Floats) -> Measures:
    """From the chances that an arrival finds each state, and the shares of time in each."""
    servers = int(queue.servers)
    admitted = float(found[:-1].sum())
    waiting = float(np.arange(len(shares) - servers) @ shares[servers:])
    measures = lossy_means(
        queue,
        admitted=admitted,
        prob_loss=float(found[-1]),
        mean_wait=waiting / (queue.arrivals.rate * admitted),
        prob_wait=float(found[servers:-1].sum()) / admitted,
    )
    return measures | _states(request, shares)


def one_server_measures(
    request: SolveRequest,
    shares: Floats,
    *,
    throughput: float,
    mean_service: float,
    waiting: float,
    prob_wait: float,
    prob_loss: float,
) -> Measures:
    """From the shares of time in each state and the mean number waiting, by Little's law."""
    utilization = throughput * mean_service
    measures = Measures(
        utilization=utilization,
        throughput=throughput,
        mean_in_system=waiting + utilization,
        mean_in_queue=waiting,
        mean_response_time=waiting / throughput + mean_service,
        mean_wait=waiting / throughput,
        prob_wait=prob_wait,
        prob_loss=prob_loss,
    )
    return measures | _states(request, shares)


def _states(request: SolveRequest, shares: Floats) -> Measures:
    measures = Measures(prob_empty=float(shares[0]))
    if count := request.state_probabilities:
        measures["state_probabilities"] = padded(shares, count).tolist()
    return measures
