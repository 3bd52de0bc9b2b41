"""Stations whose number present depends on service times through their means alone (Kelly).

Processor sharing, preemptive LCFS on one server, infinite servers and loss systems all hold as
many as M/M/c/K does at the same load, and each class has its share of the load.
"""

from solvers import choice
from solvers.method import Solution
from solvers.model.distributions import Exponential
from solvers.model.features import Feature
from solvers.model.limits import Limits
from solvers.model.multiclass import MulticlassQueue
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues import birth_death
from solvers.queues.multiclass.levels import formula_cost, load_of, poisson_by_type, rate_of
from solvers.queues.multiclass.outcomes import Outcome, assemble
from solvers.queues.percentiles import NO_DELAY, as_delay, evaluations, wants_delays
from solvers.work import Progress, unwatched

COVERS = frozenset(
    {
        Feature.GENERAL_SERVICE,
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
        Feature.NO_WAITING_ROOM,
        Feature.FINITE_BUFFER,
        Feature.PROCESSOR_SHARING,
        Feature.LCFS_PREEMPTIVE,
    }
)


def objection(queue: MulticlassQueue) -> str | None:
    if not queue.has_line or queue.order == "processor_sharing":
        return None
    if queue.order == "lcfs_preemptive" and queue.servers == 1:
        return None
    return "it needs processor sharing, preemptive LCFS on one server, or a station with no line"


def cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    tails = 0 if queue.has_line else 3e-5 * evaluations(request) * len(queue.streams)
    return 2e-4 + formula_cost(queue, request) + tails + 1.5e-7 * request.state_probabilities


def solve(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    rate = rate_of(queue.streams)
    mean = load_of(queue.streams) / rate
    markovian = Queue(
        arrivals=Exponential.model_construct(given_rate=rate),
        service=Exponential.model_construct(given_mean=mean),
        servers=queue.servers,
        capacity=queue.capacity,
    )
    asked = SolveRequest(model=markovian, state_probabilities=request.state_probabilities)
    method = choice.best(birth_death.METHODS, asked, Limits()).method
    whole = method.solve(markovian, asked, unwatched).system
    outcomes = [
        Outcome(
            stream=stream,
            mean_wait=whole["mean_wait"] * stream.service.mean / mean,
            prob_wait=0.0,
            prob_admitted=whole["throughput"] / rate,
            prob_loss=whole["prob_loss"],
            wait=None if queue.has_line else NO_DELAY,
            response=None if queue.has_line else as_delay(stream.service),
        )
        for stream in queue.streams
    ]
    solution = assemble(queue, outcomes, request, progress, whole["prob_empty"])
    if request.state_probabilities:
        solution.system["state_probabilities"] = whole["state_probabilities"]
    solution.two_moments_suffice = poisson_by_type(queue.streams) and not wants_delays(request)
    return solution
