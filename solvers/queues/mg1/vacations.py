"""A server that is ready whenever it is idle, takes vacations, or needs a setup.

Each adds an independent time to the plain queue's wait (Fuhrmann and Cooper, 1985).
"""

import numpy as np

from solvers.model.distributions import Distribution
from solvers.model.distributions.expectation import expect
from solvers.model.distributions.exponentials import decay_integral
from solvers.model.fields import Floats
from solvers.queues.mg1.cycle import Delays, Off
from solvers.queues.mg1.laws import ZERO, Law, Mixture, Residual, Whole, total
from solvers.queues.mg1.stays import convolved, stays_within
from solvers.queues.mg1.traffic import Traffic
from solvers.queues.sequences import size_chances
from solvers.work import Progress


def always_ready(traffic: Traffic) -> Off:
    idle = 1 / traffic.rate
    return Off(idle, 0.0, 1.0, 0.0, lambda count, _: idle * np.eye(1, count)[0])


def off_period(traffic: Traffic, policy: str, duration: Distribution) -> Off:
    rate = traffic.rate
    empty = float(duration.survival_transform(rate))
    quiet = float(duration.transform(rate))
    repeats = 1 / (rate * empty) if policy == "multiple" else 1.0
    idle = {"multiple": 0.0, "single": quiet / rate, "setup": 1 / rate}[policy]

    def stays(count: int, progress: Progress) -> Floats:
        found = repeats * stays_within(traffic, duration, count)
        if policy == "setup":
            found = convolved(found, size_chances(traffic.size, count))
        found[0] += idle
        return found

    if policy == "setup":
        occupied, unready = duration.mean, float(duration.survival(0.0))
        ready = 1 - unready
    else:
        occupied = repeats * time_after_arrival(rate, duration)
        ready, unready = (0.0, 1.0) if policy == "multiple" else (quiet, rate * empty)
    return Off(idle + repeats * duration.mean, rate * occupied, ready, unready, stays)


def time_after_arrival(rate: float, duration: Distribution) -> float:
    """The mean part of a vacation that follows its first arrival."""
    if rate * duration.mean > 1e-3:
        return duration.mean - float(duration.survival_transform(rate))
    return float(expect(duration, lambda time: rate * time * time * decay_integral(rate * time, 1)))


def delays(traffic: Traffic) -> Delays:
    """First come, first served, with no exceptional first service."""
    wait = total(_added_wait(traffic), traffic.backlog, traffic.ahead)
    return Delays(wait, total(wait, traffic.service))


def _added_wait(traffic: Traffic) -> Law:
    """How long the server stays off, as seen by a batch that finds it off."""
    vacation = traffic.queue.vacation
    if not vacation or not vacation.duration:
        return ZERO
    whole = Whole(vacation.duration)
    during = traffic.rate * whole.mean, Residual(whole)
    if vacation.policy == "multiple":
        return during[1]
    if vacation.policy == "setup":
        return Mixture((1.0, whole), during)
    return Mixture((float(whole.time.transform(traffic.rate)), ZERO), during)
