"""The answer for any member of the family."""

import math
from collections.abc import Sequence
from itertools import takewhile

from solvers.method import Solution
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues import inversion
from solvers.queues.instants import chance_of_zero
from solvers.queues.mg1 import constant_service, first_service, last_come, threshold, vacations
from solvers.queues.mg1.cycle import Cycle, Delays, Off
from solvers.queues.mg1.states import state_probabilities
from solvers.queues.mg1.stays import is_direct
from solvers.queues.mg1.tails import inverted, times_of
from solvers.queues.mg1.traffic import Traffic
from solvers.queues.percentiles import delay_measures, wants_delays
from solvers.work import Progress


def solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    traffic = Traffic(queue)
    off, delays, mean_wait = _by_policy(traffic, progress)
    solution = Solution(_means(traffic, off, mean_wait))
    if _followers_may_start_at_once(queue):
        _correct_prob_wait(solution, delays)
    _add_moments(solution, traffic, delays)
    if request.state_probabilities:
        _add_states(solution, traffic, off, request.state_probabilities, progress)
    if delays and wants_delays(request):
        _add_tails(solution, traffic, delays, request, progress)
    return solution


def has_delays(queue: Queue) -> bool:
    """Whether the distributions of wait and response time are known."""
    batched = queue.batch and queue.batch.size.mean > 1
    return not (batched and queue.vacation and queue.vacation.customers)


def _by_policy(traffic: Traffic, progress: Progress) -> tuple[Off, Delays | None, float]:
    """The off period, the delays where their distributions are known, and the mean wait."""
    queue, vacation = traffic.queue, traffic.queue.vacation
    if vacation and vacation.customers:
        off, found = threshold.off_period(traffic, vacation.customers, progress)
        known = threshold.delays(traffic, off, vacation.customers) if has_delays(queue) else None
        return off, known, threshold.mean_wait(traffic, off, found)
    if vacation and vacation.duration:
        off = vacations.off_period(traffic, vacation.policy, vacation.duration)
    else:
        off = vacations.always_ready(traffic)
    if queue.first_service:
        delays = first_service.delays(traffic, off)
    else:
        delays = last_come.delays(traffic) if queue.order == "lcfs" else vacations.delays(traffic)
    return off, delays, delays.wait.mean


def _means(traffic: Traffic, off: Off, mean_wait: float) -> Measures:
    cycle, rate = Cycle.of(traffic, off), traffic.queue.arrival_rate
    utilization = cycle.busy / cycle.length
    later_batches = off.extra_batches + traffic.rate * cycle.busy
    waiting = off.unready + traffic.followers + later_batches * (1 + traffic.followers)
    return Measures(
        utilization=utilization,
        throughput=rate,
        mean_in_system=rate * mean_wait + utilization,
        mean_in_queue=rate * mean_wait,
        mean_response_time=mean_wait + utilization / rate,
        mean_wait=mean_wait,
        prob_wait=waiting / cycle.customers,
        prob_loss=0.0,
        prob_empty=1 / (traffic.rate * cycle.length),
        mean_busy_period=cycle.busy,
    )


def _followers_may_start_at_once(queue: Queue) -> bool:
    """Whether someone may come just as a busy period opens with a service of no length."""
    together = queue.batch or (queue.vacation and queue.vacation.customers)
    return bool(together and chance_of_zero(queue.first_service or queue.service))


def _correct_prob_wait(solution: Solution, delays: Delays | None) -> None:
    """`_means` counts everyone who has someone ahead."""
    if delays:
        solution.system["prob_wait"] = delays.wait.positive()
        return
    del solution.system["prob_wait"]
    solution.warnings.append(
        "`prob_wait` is left out: it is not known for a threshold with batches, where a service "
        "may take no time. Try /v1/simulate."
    )


def _add_moments(solution: Solution, traffic: Traffic, delays: Delays | None) -> None:
    system, queue = solution.system, traffic.queue
    lists = []
    if not queue.vacation:
        system["busy_period_moments"] = _finite(traffic.busy_period_moments())
        lists.append(system["busy_period_moments"])
    after_vacation = queue.vacation and queue.vacation.policy in ("multiple", "single")
    if delays and not (queue.first_service and after_vacation):
        system["wait_moments"] = _finite(delays.wait.moments)
        system["response_time_moments"] = _finite(delays.response.moments)
        lists += [system["wait_moments"], system["response_time_moments"]]
        if math.isfinite(delays.wait.variance):
            system["wait_variance"] = delays.wait.variance
        if math.isfinite(delays.response.variance):
            system["response_time_variance"] = delays.response.variance
    if any(len(moments) < 4 for moments in lists):
        solution.warnings.append(
            "Some higher moments are infinite, or too large to hold. Each list of moments stops "
            "before the first of them, and such a variance is left out."
        )


def _finite(moments: Sequence[float]) -> list[float]:
    return list(takewhile(math.isfinite, moments))


def _add_states(
    solution: Solution, traffic: Traffic, off: Off, count: int, progress: Progress
) -> None:
    states = state_probabilities(traffic, off, count, progress)
    solution.system["state_probabilities"] = states.tolist()
    direct = all(is_direct(traffic, time, count + 1) for time in times_of(traffic.queue))
    if not direct and states.min() < inversion.FAINT:
        solution.warnings.append(
            "`state_probabilities` are right to about 1e-12, so the smallest of them have few "
            "right digits or none."
        )


def _add_tails(
    solution: Solution, traffic: Traffic, delays: Delays, request: SolveRequest, progress: Progress
) -> None:
    queue = traffic.queue
    if is_md1(queue):
        solution.system |= delay_measures(
            request, *constant_service.tails(traffic, delays), progress
        )
        return
    wait, response = inverted(delays.wait, queue), inverted(delays.response, queue)
    solution.system |= delay_measures(request, wait.delay, response.delay, progress)
    inversion.note_errors(solution, wait, response)


def is_md1(queue: Queue) -> bool:
    plain = not (queue.batch or queue.vacation or queue.first_service) and queue.order == "fcfs"
    least, most = queue.service.support
    return plain and least == most
