"""M/G/1 under preemptive LCFS. A response is a busy period, and a wait is that less its start."""

import math
from functools import partial

from solvers.method import Extra, Method, Solution
from solvers.model.distributions.exponentials import Numbers
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues import inversion
from solvers.queues.disciplines import lattice, spectra, symmetric
from solvers.queues.mg1.busy_period import ROUNDS, cycle_exponent
from solvers.queues.percentiles import delay_measures, evaluations, wants_delays
from solvers.work import Progress


def _response_transform(queue: Queue, s: Numbers) -> Numbers:
    """Of the tail, as is `_wait_transform`."""
    survival = queue.service.survival_transform
    exponent = cycle_exponent(queue.arrivals.rate, survival, s)
    return exponent * survival(exponent) / s


def _wait_transform(queue: Queue, s: Numbers) -> Numbers:
    """Each arrival during a service puts a busy period into its wait."""
    exponent = queue.arrivals.rate * s * _response_transform(queue, s)
    return exponent * queue.service.survival_transform(exponent) / s


def _point_cost(queue: Queue) -> float:
    return (ROUNDS + 2) * (queue.service.transform_cost + 1e-7)


def _add_smooth_delays(
    solution: Solution, queue: Queue, request: SolveRequest, progress: Progress
) -> None:
    service, system = queue.service, solution.system
    takes_time = float(service.survival(0.0))
    interruptions = queue.arrivals.rate * takes_time
    tail = partial(
        inversion.InvertedTail,
        scale=system["mean_response_time"],
        detail=service.mean if service.scv < 0.1 else math.inf,
        point_cost=_point_cost(queue),
    )
    interrupted = interruptions * float(service.survival_transform(interruptions))
    wait = tail(partial(_wait_transform, queue), interrupted)
    response = tail(partial(_response_transform, queue), takes_time)
    response_delay = response.delay
    if service.is_exponential:
        rates, weights, _ = spectra.busy_period(queue.offered_load, queue.spare_servers)
        response_delay = spectra.Mixture(service.rate * rates, weights).delay()
    system |= delay_measures(request, wait.delay, response_delay, progress)
    inversion.note_errors(solution, wait, response)


def _withheld(queue: Queue) -> frozenset[Extra]:
    """Delays of atoms with no common step have jumps everywhere, which no inversion follows."""
    off_lattice = queue.service.is_discrete and not lattice.step_of(queue.service)
    return frozenset({Extra.PERCENTILES, Extra.THRESHOLDS} if off_lattice else ())


def _cost(queue: Queue, request: SolveRequest) -> float:
    seconds = symmetric.cost(queue, request)
    if not wants_delays(request):
        return seconds
    if not queue.service.is_discrete:
        # Kinks fade as services add up, so only early times take a long series.
        points = inversion.SMOOTH_POINTS * (1.5 if queue.service.kinks else 1)
        points = inversion.KINKED_POINTS if queue.service.scv < 0.1 else points
        return seconds + 2 * evaluations(request) * (4e-4 + 0.6 * points * _point_cost(queue))
    if step := lattice.step_of(queue.service):
        seconds += 2e-3 + 8 * lattice.step_count(queue, request, step) * _point_cost(queue)
    return seconds


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    solution = symmetric.solve(queue, request, progress)
    service, load, spare = queue.service, queue.offered_load, queue.spare_servers
    stretched = (service.mean / spare) ** 2
    from_arrivals = stretched * load * (1 + service.scv) / spare
    solution.system["wait_variance"] = from_arrivals + stretched * service.scv * load**2
    solution.system["response_time_variance"] = from_arrivals + stretched * service.scv
    if wants_delays(request):
        solution.two_moments_suffice = False
        if not service.is_discrete:
            _add_smooth_delays(solution, queue, request, progress)
        elif step := lattice.step_of(service):
            transforms = partial(_wait_transform, queue), partial(_response_transform, queue)
            lattice.add_delays(solution, queue, request, progress, step, transforms)
    return solution


PREEMPTIVE_LCFS = Method(
    name="preemptive_lcfs",
    accuracy="exact",
    kind=Queue,
    needs="M/G/1 under `lcfs_preemptive` order",
    gives="means, variances, state probabilities, and percentiles and tails of both delays",
    literature="Takács (1962); Kelly (1979)",
    covers=frozenset({Feature.GENERAL_SERVICE, Feature.LCFS_PREEMPTIVE}),
    objection=lambda queue: "it needs `lcfs_preemptive` order" if queue.order == "fcfs" else None,
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES}),
    withheld=_withheld,
    cost=_cost,
    solve=_solve,
)
