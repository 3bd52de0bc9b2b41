"""A station as a quasi-birth-death process, whose level is the number present."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.queues.phase_type.crews import crew_of
from solvers.queues.phase_type.inflow import Door, Inflow, kron


class Tally(NamedTuple):
    """What is counted in the states: a total, or an array with one for each level."""

    time: Floats
    busy: Floats
    unstarted: Floats
    """Customers who wait though there is a server for them."""
    free: Floats
    """Servers that are not serving."""
    admitted: Floats
    delayed: Floats
    lost: Floats


class Level(NamedTuple):
    """Rates out of a level's states. Each is a state of the arrivals and one of the servers."""

    down: Floats
    within: Floats
    up: Floats
    exits: Floats
    """The row sums of `down`."""
    tallies: Floats
    """A column for each field of `Tally`."""


class Levels:
    """The levels of a station, built on demand, from 0 to `top`."""

    def __init__(self, queue: Queue, top: float) -> None:
        self.queue, self.top = queue, top
        self.crew, self.inflow = crew_of(queue), Inflow(queue)
        self.abandon_rate = queue.patience.rate if queue.patience and queue.can_abandon else 0.0
        # Levels are visited in order, and long runs of them are alike.
        self._activity = lru_cache(1)(self.crew.activity)
        self._offers = lru_cache(1)(self.inflow.offers)
        self._level = lru_cache(1)(self._build)

    @property
    def last(self) -> int:
        """The top level, or else one from which all are alike."""
        if self.top < math.inf:
            return int(self.top)
        return max(self.crew.settled, len(self.queue.balking or ()))

    def width(self, present: int) -> float:
        return self.inflow.stages * self.inflow.phase_count * self.crew.width(present)

    def at(self, present: int) -> Level:
        level = self._level(min(present, self.crew.settled), self.inflow.door(present, self.top))
        if not self.abandon_rate or present <= self.crew.servers:
            return level
        leaving = (present - self.crew.servers) * self.abandon_rate * level.tallies[:, 0]
        return level._replace(down=level.down + np.diag(leaving), exits=level.exits + leaving)

    def _build(self, present: int, door: Door) -> Level:
        activity, offers = self._activity(present), self._offers(door)
        running = (np.arange(len(offers.lost)) < self.inflow.phase_count).astype(float)
        admitted, ones = offers.admitting.sum(axis=1), np.ones(len(activity.busy))
        servers, clock = self.crew.servers, np.diag(running)
        of_arrivals = [running, running, running, running, admitted, admitted, offers.lost]
        unstarted, free = min(present, servers) - activity.busy, servers - activity.busy
        of_servers = [ones, activity.busy, unstarted, free, ones, activity.delays, ones]
        tallies = np.array(of_arrivals).T[:, None] * np.array(of_servers).T
        down = kron(clock, activity.finishes)
        return Level(
            down=down,
            within=kron(offers.silent, np.diag(ones)) + kron(clock, activity.moves),
            up=kron(offers.admitting, activity.starts),
            exits=down.sum(axis=1),
            tallies=tallies.reshape(-1, len(Tally._fields)),
        )


def most_present(queue: Queue) -> float:
    """The bound that a capacity, a population or balking sets, if any does."""
    balking = queue.balking if isinstance(queue.balking, list) else []
    shunned = balking.index(0) if 0 in balking else math.inf
    return min(queue.capacity or math.inf, queue.population or math.inf, shunned)


def thins_out(queue: Queue) -> bool:
    """Whether long lines grow rare faster than geometrically, so that the levels can be cut off."""
    return queue.balking == "discouraged" or bool(queue.patience and queue.can_abandon)
