"""Processor sharing and preemptive LCFS, where the number present rests on mean times alone."""

from solvers.method import Extra, Method, Solution
from solvers.model.distributions import Distribution, Exponential
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues import birth_death
from solvers.queues.birth_death.insensitive import lockstep_objection
from solvers.queues.disciplines.twin import PREEMPTIVE, Twin, in_order_of_arrival
from solvers.queues.means import poisson_by_assumption
from solvers.work import Progress


def _exponential(time: Distribution) -> Exponential:
    # Whichever of the two was given is exact, and a load near 1 needs every digit.
    return (
        Exponential(mean=time.mean) if time.exact_mean == time.mean else Exponential(rate=time.rate)
    )


def _exponential_twin(queue: Queue) -> Queue:
    times = {"arrivals": _exponential(queue.arrivals), "service": _exponential(queue.service)}
    return in_order_of_arrival(queue).model_copy(update=times)


_TWIN = Twin(birth_death.METHODS, _exponential_twin)


def _objection(queue: Queue) -> str | None:
    if queue.order not in PREEMPTIVE:
        return "it needs `processor_sharing` or `lcfs_preemptive` order"
    if queue.order == "lcfs_preemptive" and queue.servers != 1:
        return "under `lcfs_preemptive` it needs one server"
    if not (queue.arrivals.is_exponential or queue.population):
        return "it needs Poisson arrivals or a `population`"
    if queue.population != 1 and (reason := lockstep_objection(queue)):
        return reason
    return None if _TWIN.fitting(queue) else "no birth-death method takes these fields together"


def _steady(request: SolveRequest) -> SolveRequest:
    """The way to the steady state does depend on the distributions."""
    return request.model_copy(update={"times": []})


def cost(queue: Queue, request: SolveRequest) -> float:
    return _TWIN.cost(queue, _steady(request))


def solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    solution = _TWIN.solve(queue, _steady(request), progress)
    solution.system.pop("busy_period_moments", None)
    solution.two_moments_suffice = bool(queue.population) or not poisson_by_assumption(queue)
    return solution


SYMMETRIC_QUEUE = Method(
    name="symmetric_queue",
    accuracy="exact",
    kind=Queue,
    needs=(
        "`processor_sharing`, or `lcfs_preemptive` on one server, with any service time and "
        "Poisson arrivals or a `population`"
    ),
    gives="means and state probabilities",
    literature="Baskett, Chandy, Muntz and Palacios (1975); Kelly (1979); Cohen (1979)",
    covers=frozenset(
        {
            Feature.PROCESSOR_SHARING,
            Feature.LCFS_PREEMPTIVE,
            Feature.GENERAL_SERVICE,
            Feature.GENERAL_ARRIVALS,
            Feature.SEVERAL_SERVERS,
            Feature.FINITE_BUFFER,
            Feature.FINITE_SOURCE,
            Feature.BALKING,
            Feature.LOAD_FACTORS,
        }
    ),
    objection=_objection,
    extras=frozenset({Extra.STATE_PROBABILITIES}),
    cost=cost,
    solve=solve,
)
