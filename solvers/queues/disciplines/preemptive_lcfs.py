"""M/G/1 under preemptive LCFS. A response is a busy period, and a wait is that less its start."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from solvers.chains.pace import stage
from solvers.method import Extra, Method, Solution
from solvers.model.distributions import Distribution, Geometric
from solvers.model.distributions.exponentials import Numbers
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues import inversion
from solvers.queues.disciplines import spectra, symmetric
from solvers.queues.mg1.busy_period import ROUNDS, cycle_exponent
from solvers.queues.percentiles import Delay, delay_measures, evaluations, wants_delays
from solvers.work import Progress

_MOST_STEPS = 1 << 18
_MOST_ATOMS = 1000
_POINTS_PER_SLICE = 2048
# Of a tail on a lattice, absolutely.
_LATTICE_ERROR = 1e-12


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


def _step(service: Distribution) -> float | None:
    """The greatest time that divides every service time as written, if it is worth using."""
    if isinstance(service, Geometric):
        return 1.0
    values, _ = service.atoms
    if len(values) > _MOST_ATOMS:
        return None
    written = [Fraction(str(value)) for value in values.tolist()]
    scale = math.lcm(*(value.denominator for value in written))
    step = math.gcd(*(int(value * scale) for value in written)) / scale
    return step if values[-1] < _MOST_STEPS * step else None


def _step_count(queue: Queue, request: SolveRequest, step: float) -> int:
    """How far to follow the tails, by a generous guess at how slowly they fall."""
    service, spare = queue.service, queue.spare_servers
    decay_time = 2 * service.mean * (1 + service.scv) / spare**2 + service.support[1] / spare
    if math.isinf(decay_time):
        decay_time = 5 * service.mean / spare**2
    latest = min(max(request.thresholds, default=0.0), 40 * decay_time)
    if request.percentiles:
        beyond = (100 - max(request.percentiles)) / 100
        by_markov = service.mean / spare / beyond
        latest = max(latest, min(by_markov, decay_time * (1 - math.log(beyond))))
    return int(min(latest / step + 3, _MOST_STEPS))


def _lattice_tail(
    transform: Callable[[Numbers], Numbers], step: float, count: int, progress: Progress
) -> Floats:
    """P(longer than 0, 1, 2, ... steps), from the Laplace transform of the tail."""

    def generating_function(z: Numbers) -> Numbers:
        s, found = -np.log(z) / step, np.empty_like(z)
        for start in range(0, len(z), _POINTS_PER_SLICE):
            progress(start / len(z))
            part = slice(start, start + _POINTS_PER_SLICE)
            found[part] = s[part] * transform(s[part]) / (1 - z[part])
        return found

    return inversion.coefficients(generating_function, count)


def _add_lattice_delays(
    solution: Solution, queue: Queue, request: SolveRequest, progress: Progress, step: float
) -> None:
    count = _step_count(queue, request, step)
    waits = _lattice_tail(partial(_wait_transform, queue), step, count, stage(progress, 0, 0.5))
    responses = _lattice_tail(
        partial(_response_transform, queue), step, count, stage(progress, 0.5, 1)
    )

    def longer(tail: Floats, time: float) -> float:
        steps = time / step * (1 + 1e-15)
        return float(tail[int(steps)]) if steps < count else 0.0

    # Leave out what lies past the last step, unless the tail has died away by then.
    left = float(responses[-1])
    reached = left < _LATTICE_ERROR or max(request.thresholds, default=0.0) < (count - 1) * step
    update: dict[str, list[float]] = {} if reached else {"thresholds": []}
    if left > max(1 - max(request.percentiles, default=0.0) / 100, _LATTICE_ERROR):
        update["percentiles"] = []
    wait, response = (Delay(partial(longer, tail), step) for tail in (waits, responses))
    system = solution.system
    system |= delay_measures(request.model_copy(update=update), wait, response)
    for name, delay, times in inversion.points_of(system, wait, response):
        estimates = [inversion.Estimate(delay.longer(time), _LATTICE_ERROR) for time in times]
        inversion.note_estimates(solution, name, estimates)


def _withheld(queue: Queue) -> frozenset[Extra]:
    """Delays of atoms with no common step have jumps everywhere, which no inversion follows."""
    off_lattice = queue.service.is_discrete and not _step(queue.service)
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
    if step := _step(queue.service):
        seconds += 2e-3 + 8 * _step_count(queue, request, step) * _point_cost(queue)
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
        elif step := _step(service):
            _add_lattice_delays(solution, queue, request, progress, step)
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
