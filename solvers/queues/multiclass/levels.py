"""Classes grouped by priority, and the share of the servers that each group gets."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solvers.model.distributions import General
from solvers.model.fields import Floats
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.model.stability import keeps_up


class Level(NamedTuple):
    """The classes of one priority, which share a line."""

    streams: tuple[Stream, ...]
    ranked: tuple[Stream, ...]
    """All the classes, highest priority first."""
    count_above: int
    rate_above: float
    load_above: float
    load: float
    servers: float

    @property
    def higher(self) -> tuple[Stream, ...]:
        return self.ranked[: self.count_above]

    @property
    def load_through(self) -> float:
        return self.load_above + self.load

    @property
    def stable(self) -> bool:
        return keeps_up(self.load_through, self.servers)

    @property
    def served_share(self) -> float:
        """The share of its arrivals that the servers get to, if no work is ever repeated."""
        if self.stable:
            return 1.0
        if not keeps_up(self.load_above, self.servers):
            return 0.0
        return min(1.0, (self.servers - self.load_above) / self.load)


def levels_of(queue: MulticlassQueue) -> list[Level]:
    """Highest priority first."""
    found: list[Level] = []
    # The load is summed exactly, since stability turns on its last digit.
    count, rate, load = 0, 0.0, Fraction()
    ranked = tuple(sorted(queue.streams, key=lambda stream: stream.priority))
    for _, group in groupby(ranked, key=lambda stream: stream.priority):
        streams = tuple(group)
        found.append(
            Level(streams, ranked, count, rate, float(load), load_of(streams), queue.server_count)
        )
        count, rate = count + len(streams), rate + rate_of(streams)
        for stream in streams:
            load += Fraction(stream.offered_load)
    return found


class Flow(NamedTuple):
    """A class with the rate at which it is served."""

    stream: Stream
    rate: float


def flows_of(levels: Iterable[Level]) -> list[Flow]:
    """Of the classes that are served at all."""
    return [
        Flow(stream, stream.arrival_rate * level.served_share)
        for level in levels
        for stream in level.streams
        if level.served_share
    ]


def offered(streams: Iterable[Stream]) -> list[Flow]:
    return [Flow(stream, stream.arrival_rate) for stream in streams]


def work_moment(flows: Iterable[Flow], order: int) -> float:
    """The sum over classes of the rate times a moment of the service time."""
    return math.fsum(rate * stream.service.moment(order) for stream, rate in flows)


class Around(NamedTuple):
    """The work that a level meets, each as its `work_moment` of orders 1 to 3."""

    higher: Floats
    own: Floats
    blocking: Floats
    """Of the lower classes whose service, once started, is not interrupted."""


def work_around(levels: Sequence[Level], preemptive: bool) -> list[Around]:
    """For each level, by running sums."""
    own = np.array(
        [[work_moment(offered(level.streams), order) for order in (1, 2, 3)] for level in levels]
    )
    shares = np.array([[0.0 if preemptive else level.served_share] for level in levels])
    served, none = np.where(shares > 0, own, 0.0) * shares, np.zeros((1, 3))
    higher = np.cumsum(np.vstack([none, own[:-1]]), axis=0)
    lower = np.cumsum(np.vstack([none, served[:0:-1]]), axis=0)[::-1]
    return [Around(*rows) for rows in zip(higher, own, lower, strict=True)]


def load_of(streams: Iterable[Stream]) -> float:
    return math.fsum(stream.offered_load for stream in streams)


def rate_of(streams: Iterable[Stream]) -> float:
    return math.fsum(stream.arrival_rate for stream in streams)


def poisson_by_type(streams: Sequence[Stream]) -> bool:
    """Whether no arrivals count as Poisson only because an scv of 1 is taken as gamma."""
    return not any(isinstance(stream.arrivals, General) for stream in streams)


def formula_cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    return 1e-4 + 3.5e-5 * len(queue.streams)
