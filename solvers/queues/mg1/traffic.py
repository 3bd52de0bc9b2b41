"""The work that Poisson arrivals bring to one server, singly or in batches."""

from functools import cached_property

from solvers.model.distributions import Deterministic, Distribution
from solvers.model.queue import Queue
from solvers.queues.mg1.busy_period import delay_cycle_moments
from solvers.queues.mg1.counts import Failures, followers_in_batch, place_in_batch
from solvers.queues.mg1.laws import ZERO, Law, Mixture, Residual, Whole, repeated, total


class Traffic:
    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self.rate = queue.arrivals.rate
        """Of batches."""
        self.spare = queue.spare_servers
        self.service = Whole(queue.service)
        self.first = Whole(queue.first_service) if queue.first_service else self.service
        self.batched = queue.batch is not None and queue.batch.size.mean > 1
        self.ahead = repeated(place_in_batch(self.size), self.service) if self.batched else ZERO
        """The service of those ahead of a customer in its own batch."""
        self.residual = Residual(self.service)
        self.backlog = repeated(
            Failures(queue.offered_load / self.spare), total(self.ahead, self.residual)
        )
        """The work found on arrival, were there no vacations and no first service (Beneš, 1957)."""

    @cached_property
    def size(self) -> Distribution:
        return self.queue.batch.size if self.queue.batch else Deterministic(mean=1)

    @cached_property
    def followers(self) -> float:
        """The mean size of a batch, less 1."""
        return float(self.size.exact_mean - 1) if self.batched else 0.0

    @cached_property
    def between(self) -> Law:
        """The service of those between the first of a batch and a later one."""
        if not self.batched:
            return ZERO
        return repeated(place_in_batch(self.size, without_first=True), self.service)

    def opening_residual(self, weight: float, behind: Law) -> Law:
        """What is left of a first service and `weight` more, with `behind` before each of those."""
        return Mixture(
            (self.first.mean, Residual(self.first)),
            (weight * self.service.mean, total(self.first, behind, self.residual)),
        )

    def busy_period_moments(self) -> list[float]:
        """Of a busy period that one batch starts."""
        work, opening = self.service.moments, self.first.moments
        if self.batched:
            rest = repeated(followers_in_batch(self.size), self.service)
            work, opening = total(self.service, rest).moments, total(self.first, rest).moments
        return delay_cycle_moments(opening, self.rate, work, self.spare)
