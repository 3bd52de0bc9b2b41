"""The delays of preemptive LCFS where every service time is a multiple of one step."""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from solvers.method import Solution
from solvers.model.distributions import Distribution, Geometric
from solvers.model.distributions.exponentials import Numbers
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.pace import stage
from solvers.queues import inversion
from solvers.queues.inversion import Transform
from solvers.queues.percentiles import Delay, delay_measures
from solvers.work import Progress

_MOST_STEPS = 1 << 18
_MOST_ATOMS = 1000
_POINTS_PER_SLICE = 2048
# Of a tail, absolutely.
_ERROR = 1e-12


def step_of(service: Distribution) -> float | None:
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


def step_count(queue: Queue, request: SolveRequest, step: float) -> int:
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


def add_delays(
    solution: Solution,
    queue: Queue,
    request: SolveRequest,
    progress: Progress,
    step: float,
    transforms: tuple[Transform, Transform],
) -> None:
    """`transforms` are those of the tails of the wait and of the response time."""
    count = step_count(queue, request, step)
    waits = _tail(transforms[0], step, count, stage(progress, 0, 0.5))
    responses = _tail(transforms[1], step, count, stage(progress, 0.5, 1))

    def longer(tail: Floats, time: float) -> float:
        steps = time / step * (1 + 1e-15)
        return float(tail[int(steps)]) if steps < count else 0.0

    # Leave out what lies past the last step, unless the tail has died away by then.
    left = float(responses[-1])
    reached = left < _ERROR or max(request.thresholds, default=0.0) < (count - 1) * step
    update: dict[str, list[float]] = {} if reached else {"thresholds": []}
    if left > max(1 - max(request.percentiles, default=0.0) / 100, _ERROR):
        update["percentiles"] = []
    wait, response = (Delay(partial(longer, tail), step) for tail in (waits, responses))
    system = solution.system
    system |= delay_measures(request.model_copy(update=update), wait, response)
    for name, delay, times in inversion.points_of(system, wait, response):
        estimates = [inversion.Estimate(delay.longer(time), _ERROR) for time in times]
        inversion.note_estimates(solution, name, estimates)


def _tail(transform: Transform, step: float, count: int, progress: Progress) -> Floats:
    """P(longer than 0, 1, 2, ... steps), from the Laplace transform of the tail."""

    def generating_function(z: Numbers) -> Numbers:
        s, found = -np.log(z) / step, np.empty_like(z)
        for start in range(0, len(z), _POINTS_PER_SLICE):
            progress(start / len(z))
            part = slice(start, start + _POINTS_PER_SLICE)
            found[part] = s[part] * transform(s[part]) / (1 - z[part])
        return found

    return inversion.coefficients(generating_function, count)
