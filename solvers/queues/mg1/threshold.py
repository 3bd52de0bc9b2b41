"""A server that starts once so many wait (Yadin and Naor, 1963)."""

import numpy as np

from solvers.model.distributions import Exponential, Geometric
from solvers.model.fields import Floats
from solvers.queues.mg1.counts import Place, exactly
from solvers.queues.mg1.cycle import Cycle, Delays, Off
from solvers.queues.mg1.first_service import opener_and_others
from solvers.queues.mg1.laws import ZERO, Law, Mixture, Whole, repeated, total
from solvers.queues.mg1.states import renewal
from solvers.queues.mg1.traffic import Traffic
from solvers.queues.sequences import size_chances
from solvers.work import Progress


def off_period(traffic: Traffic, threshold: int, progress: Progress) -> tuple[Off, float]:
    """Also the sum of the numbers present that the batches which arrive in it find."""
    size = traffic.size
    if not traffic.batched or isinstance(size, Geometric):
        # Every level above 0 is as likely to be visited.
        visits = np.ones(1)
        level_chance = 1 / size.mean
        extra = level_chance * (threshold - 1)
        found = extra * threshold / 2
    else:
        steps = size_chances(size, threshold + 1)[1:]
        visits, level_chance = renewal(np.eye(1, threshold)[0], steps, progress), 0.0
        extra, found = float(visits[1:].sum()), float(visits @ np.arange(threshold))

    def stays(count: int, progress: Progress) -> Floats:
        chances = np.where(np.arange(count) < threshold, level_chance, 0.0)
        chances[: len(visits)] = visits[:count]
        return chances / traffic.rate

    unready = 1.0 - float(size.survival(threshold - 1))
    return Off((1 + extra) / traffic.rate, extra, 1 - unready, unready, stays), found


def mean_wait(traffic: Traffic, off: Off, found: float) -> float:
    """The waiting of one cycle, over its customers."""
    size, first, service = 1 + traffic.followers, traffic.first, traffic.service
    batches = 1 + off.extra_batches
    # Those behind the first when service starts, and the pairs among them.
    others = off.extra_batches * size + traffic.followers
    pairs = max(found * size + batches * size * traffic.ahead.mean / service.mean - others, 0)
    gathered = others * first.mean + pairs * service.mean
    half_square = (first.moments[1] + others * service.moments[1]) / 2 + service.mean * gathered
    cycle = Cycle.of(traffic, off)
    later = half_square / traffic.spare + cycle.busy * (traffic.backlog.mean + traffic.ahead.mean)
    return (found / traffic.rate + gathered + traffic.queue.arrival_rate * later) / cycle.customers


def delays(traffic: Traffic, off: Off, threshold: int) -> Delays:
    """Of single arrivals. Those who gather wait for the rest to come, then for those ahead."""
    gap, others = Whole(Exponential(rate=traffic.rate)), threshold - 1
    gathering: Law = ZERO
    behind: Law = ZERO
    if others:
        gathering = total(traffic.first, _either(gap, traffic, others))
        behind = repeated(Place(np.array([float(others)]), np.ones(1)), traffic.service)
    later = traffic.rate * Cycle.of(traffic, off).busy
    backlog = total(traffic.opening_residual(others, behind), traffic.backlog)
    waits = Mixture((others, gathering), (later, backlog))
    return opener_and_others(traffic, repeated(exactly(others), gap), others + later, waits)


def _either(gap: Law, traffic: Traffic, count: int) -> Law:
    """The sum of k services and count - 1 - k gaps, for k drawn evenly from below `count`."""
    if count == 1:
        return ZERO
    if count % 2:
        return Mixture(
            (1.0, repeated(exactly(count - 1), traffic.service)),
            (count - 1, total(gap, _either(gap, traffic, count - 1))),
        )
    half = exactly(count // 2)
    halves = Mixture((1.0, repeated(half, gap)), (1.0, repeated(half, traffic.service)))
    return total(halves, _either(gap, traffic, count // 2))
