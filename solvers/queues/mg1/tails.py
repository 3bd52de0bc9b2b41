"""Tails of a delay: its jumps directly, and the rest by inversion."""

import math
from collections.abc import Iterator

from solvers.model.distributions import Distribution
from solvers.model.distributions.exponentials import Numbers, Rule
from solvers.model.queue import Queue
from solvers.queues.inversion import InvertedTail
from solvers.queues.mg1.atoms import MOST_ATOMS
from solvers.queues.mg1.busy_period import ROUNDS
from solvers.queues.mg1.laws import Law


def inverted(law: Law, queue: Queue) -> InvertedTail:
    atoms = law.atoms()
    jumps = Rule(atoms.values, atoms.chances)
    rest = 1 - float(atoms.chances.sum())

    def transform(s: Numbers) -> Numbers:
        jumping = jumps.transform(s) if len(atoms.values) else 0
        return (rest - (law.transform(s) - jumping)) / s

    return InvertedTail(
        transform,
        at_zero=law.positive(),
        scale=law.mean,
        known=atoms.beyond,
        detail=min(_detail(time) for time in times_of(queue)),
        point_cost=point_cost(queue) + 5e-8 * len(atoms.values),
        # High load magnifies the rounding of the service's transform.
        least_error=max(atoms.tallest, 1e-14 / queue.spare_servers),
    )


def times_of(queue: Queue) -> Iterator[Distribution]:
    yield queue.service
    if queue.first_service:
        yield queue.first_service
    if queue.vacation and queue.vacation.duration:
        yield queue.vacation.duration


def is_rough(time: Distribution) -> bool:
    """Whether it puts kinks or steep steps into a delay."""
    return time.is_discrete or time.support[1] < math.inf or time.scv < 0.02


def _detail(time: Distribution) -> float:
    return time.mean if is_rough(time) else math.inf


def point_cost(queue: Queue) -> float:
    """Seconds for one point of a delay's transform."""
    cost = 2 * sum(time.transform_cost for time in times_of(queue))
    if queue.order == "lcfs":
        cost += ROUNDS * queue.service.transform_cost
    if queue.vacation and queue.vacation.customers:
        cost += 3e-7 * queue.vacation.customers.bit_length()
    if queue.batch:
        cost = 1.5 * cost + 2 * queue.batch.size.transform_cost
        if queue.service.is_discrete:
            cost += 5e-8 * min(MOST_ATOMS, 10 * queue.batch.size.mean)
    return cost
