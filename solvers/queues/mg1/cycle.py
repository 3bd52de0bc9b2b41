"""One cycle of the server: off from when the station empties, then busy until it empties again."""

from collections.abc import Callable
from typing import NamedTuple

from solvers.model.fields import Floats
from solvers.queues.mg1.laws import Law
from solvers.queues.mg1.traffic import Traffic
from solvers.work import Progress


class Off(NamedTuple):
    """What a policy makes of the time without service."""

    time: float
    """Its mean length."""
    extra_batches: float
    """The mean number of batches that arrive in it, after the first."""
    ready: float
    """The chance that the first batch finds the server ready."""
    unready: float
    """The chance that it does not."""
    stays: Callable[[int, Progress], Floats]
    """The mean time in it with 0, 1, ... present."""


class Delays(NamedTuple):
    wait: Law
    response: Law


class Cycle(NamedTuple):
    """Means over one cycle."""

    busy: float
    length: float
    customers: float

    @classmethod
    def of(cls, traffic: Traffic, off: Off) -> "Cycle":
        others = off.extra_batches * (1 + traffic.followers) + traffic.followers
        busy = (traffic.first.mean + others * traffic.service.mean) / traffic.spare
        length = off.time + busy
        return cls(busy, length, length * traffic.queue.arrival_rate)
