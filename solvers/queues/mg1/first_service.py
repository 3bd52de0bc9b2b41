"""An exceptional first service (Welch, 1964), alone or after a vacation or a setup.

The first batch of a cycle waits for the server alone. Its wait and its work start a delay cycle,
in which every later batch finds the residual of that start, and the plain queue's backlog.
"""

import math

from solvers.model.distributions import Distribution
from solvers.model.distributions.exponentials import Numbers
from solvers.queues.mg1.cycle import Cycle, Delays, Off
from solvers.queues.mg1.laws import ZERO, Law, Mixture, Residual, Whole, total
from solvers.queues.mg1.traffic import Traffic
from solvers.queues.mg1.vacations import time_after_arrival


class _Interrupted(Law):
    """What is left of a vacation at its first arrival. Only the mean is worked out."""

    def __init__(self, rate: float, duration: Distribution) -> None:
        self._rate, self._duration = rate, duration
        self._empty = float(duration.survival_transform(rate))
        mean = time_after_arrival(rate, duration) / (rate * self._empty)
        self.moments = (mean, math.nan, math.nan, math.nan)
        self.variance = math.nan

    def transform(self, s: Numbers) -> Numbers:
        rate, unseen = self._rate, s * self._duration.survival_transform(s)
        return (unseen - rate * self._empty) / ((s - rate) * self._empty)


class _InterruptedResidual(Law):
    """The residual of that time."""

    def __init__(self, rate: float, duration: Distribution) -> None:
        self._rate, self._duration = rate, duration
        self._empty = float(duration.survival_transform(rate))
        self._after = time_after_arrival(rate, duration)
        mean = max(duration.moment(2) / (2 * self._after) - 1 / rate, 0)
        self.moments = (mean, math.nan, math.nan, math.nan)
        self.variance = math.nan

    def transform(self, s: Numbers) -> Numbers:
        gap = self._empty - self._duration.survival_transform(s)
        return self._rate * gap / ((s - self._rate) * self._after)


def delays(traffic: Traffic, off: Off) -> Delays:
    start, start_residual = _start(traffic, off)
    opening = traffic.first.mean + traffic.followers * traffic.service.mean
    residual = Mixture(
        (start.mean, start_residual),
        (opening, total(start, traffic.opening_residual(traffic.followers, traffic.between))),
    )
    later = traffic.queue.arrival_rate * (start.mean + Cycle.of(traffic, off).busy)
    others = Mixture(
        (traffic.followers, total(start, traffic.first, traffic.between)),
        (later, total(residual, traffic.backlog, traffic.ahead)),
    )
    return opener_and_others(traffic, start, traffic.followers + later, others)


def opener_and_others(traffic: Traffic, opener: Law, count: float, others: Law) -> Delays:
    """From the waits of the customer who opens a busy period, and of `count` others in it."""
    return Delays(
        Mixture((1.0, opener), (count, others)),
        Mixture((1.0, total(opener, traffic.first)), (count, total(others, traffic.service))),
    )


def _start(traffic: Traffic, off: Off) -> tuple[Law, Law]:
    """The wait of the first batch of a cycle, and its residual."""
    vacation = traffic.queue.vacation
    if not vacation or not vacation.duration:
        return ZERO, ZERO
    if vacation.policy == "setup":
        setup = Whole(vacation.duration)
        return setup, Residual(setup)
    interrupted = _Interrupted(traffic.rate, vacation.duration)
    start = Mixture((off.ready, ZERO), (off.unready, interrupted))
    return start, _InterruptedResidual(traffic.rate, vacation.duration)
