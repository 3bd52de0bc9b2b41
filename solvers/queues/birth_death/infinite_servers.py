"""M/M/∞: nobody waits, and the number present is Poisson."""

import math

from solvers.method import Solution
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import delays, poisson
from solvers.queues.means import lossless_means
from solvers.queues.percentiles import delay_measures
from solvers.work import Progress


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    load = model.offered_load
    system = lossless_means(model, mean_wait=0.0, prob_wait=0.0)
    system["prob_empty"] = math.exp(-load)
    system.update(delay_measures(request, *delays.without_waiting(model.service.rate), progress))
    if request.state_probabilities:
        system["state_probabilities"] = poisson.terms(0, request.state_probabilities, load).tolist()
    return Solution(system)
