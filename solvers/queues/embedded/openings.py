"""What happens between a departure that empties a buffer and the next start of service."""

from typing import NamedTuple

import numpy as np

from solvers.model.distributions import Distribution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.queues.embedded.counts import counts
from solvers.queues.instants import chance_of_zero
from solvers.queues.sequences import padded
from solvers.work import Progress


class Opening(NamedTuple):
    found: Floats
    """The mean number of arrivals who find 0, 1, ... present in that time, up to the capacity."""
    prob_wait: float
    """That the first of them cannot start at once."""
    prompt_followers: float = 0.0
    """The mean number of the others who can, since the services before theirs take no time."""

    @property
    def starts(self) -> Floats:
        """The chances that service starts with 1, 2, ... present, up to the last that has any."""
        passed = np.trim_zeros(self.found[:-1], "b")
        return np.maximum(-np.diff(passed, append=0.0), 0)


def opening(queue: Queue, capacity: int, progress: Progress) -> Opening:
    vacation, rate = queue.vacation, queue.arrivals.rate
    if vacation is None or vacation.duration is None:
        needed = vacation.customers if vacation and vacation.customers else 1
        found = (np.arange(capacity + 1) < needed).astype(float)
        if needed == 1:
            return Opening(found, 0.0)
        first = chance_of_zero(queue.first_service or queue.service)
        return Opening(found, 1.0, first * chance_of_zero(queue.service) ** (needed - 2))
    if vacation.policy == "setup":
        found = _found_during(vacation.duration, rate, capacity - 1, progress)
        return Opening(np.append(1.0, found), float(vacation.duration.survival(0.0)))
    found = _found_during(vacation.duration, rate, capacity, progress)
    if vacation.policy == "multiple":
        return Opening(found / found[0], 1.0)
    return Opening(np.append(1.0, found[1:]), float(found[0]))


def _found_during(time: Distribution, rate: float, room: int, progress: Progress) -> Floats:
    arrivals = counts(time, rate, room, progress)
    return np.append(padded(arrivals.more_than, room), arrivals.excess[-1])
