"""Estimated seconds for any member of the family."""

from solvers.model.distributions import Geometric
from solvers.model.distributions.gamma import GammaFamily
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues import inversion
from solvers.queues.mg1.atoms import MOST_ATOMS
from solvers.queues.mg1.solution import has_delays, is_md1
from solvers.queues.mg1.tails import is_rough, point_cost, times_of
from solvers.queues.moment_cost import moment_cost
from solvers.queues.percentiles import evaluations, wants_delays


def cost(queue: Queue, request: SolveRequest) -> float:
    seconds = 2e-4 if queue.batch or queue.vacation or queue.first_service else 1e-4
    seconds += 7e-5 * _doublings(queue) + 5 * sum(map(moment_cost, times_of(queue)))
    if queue.batch and queue.vacation and not isinstance(queue.batch.size, Geometric):
        levels = queue.vacation.customers or 0
        seconds += levels * (2e-6 + 2e-10 * min(levels, queue.batch.size.support[1]))
    if count := request.state_probabilities:
        seconds += _state_cost(queue, count)
    if wants_delays(request) and has_delays(queue):
        seconds += _atoms_cost(queue) + 2 * evaluations(request) * _tail_cost(queue)
    return seconds


def _atoms_cost(queue: Queue) -> float:
    """Seconds to find the jumps of both delays. A discrete batch is added up one by one."""
    if queue.batch and queue.service.is_discrete:
        return 4e-4 * min(MOST_ATOMS, 40 * queue.batch.size.mean)
    return 4e-4 + 1e-3 * _doublings(queue)


def _doublings(queue: Queue) -> int:
    """The wait for a threshold's customers is built by doubling."""
    return (queue.vacation.customers or 0).bit_length() if queue.vacation else 0


def _state_cost(queue: Queue, count: int) -> float:
    times = list(times_of(queue))
    light = not queue.batch and all(isinstance(time, GammaFamily) for time in times)
    width = min(count, 700 * (1 + queue.service.scv)) if light else count
    each = 3e-6 + 4 * sum(time.transform_cost for time in times) + 6e-10 * width
    return 4e-4 + count * each + (5e-6 * min(count, 400) * len(times) if queue.batch else 0)


def _tail_cost(queue: Queue) -> float:
    if is_md1(queue):
        return 4e-5
    least, most = queue.service.support
    if queue.order == "lcfs" and queue.service.is_discrete and least < most:
        return point_cost(queue) * inversion.KINKED_POINTS * 2
    # A long tail or many phases beside a constant smooth most of its kinks away.
    rough = is_rough(max(times_of(queue), key=lambda time: time.transform_cost))
    lengths = 0.6
    if rough:
        lengths = (5 if queue.batch else 3) if all(map(is_rough, times_of(queue))) else 1.5
    points = inversion.SMOOTH_POINTS * lengths
    return 1.5e-4 + 1e-4 * _doublings(queue) + point_cost(queue) * points
