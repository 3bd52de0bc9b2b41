"""Arrivals as a Markov chain that brings one customer at a time.

A batch unloads through extra stages, one member at each step, while the rest of the station stands
still. Time in those stages is not counted, so the members come at one instant, and yet each sees
those admitted before it. Stage 0 is real time. A state is a stage and a phase of the arrivals.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.distributions import Geometric, Markovian
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.queues.phase_type.crews import fewest_phases

# A geometric batch is this many times its mean with a chance below the smallest double.
_LONGEST_GEOMETRIC = 750


class Door(NamedTuple):
    """All that arrivals depend on, with some number present."""

    joining: float
    """The chance that a customer joins."""
    sources: int
    """How many copies of the arrival process are running."""
    room: float
    """The largest batch that is let in."""


class Offers(NamedTuple):
    """Rates out of each state of the arrivals."""

    silent: Floats
    """Of the moves that admit no one."""
    admitting: Floats
    lost: Floats
    """Customers turned away in one time unit."""


class Inflow:
    """The arrivals of a station. Nothing is built until `offers` is called."""

    def __init__(self, queue: Queue) -> None:
        self._queue, self._gap = queue, fewest_phases(queue.arrivals)
        self._size = queue.batch.size if queue.batch else None
        self._whole = bool(queue.batch and queue.batch.acceptance == "whole" and queue.capacity)
        self.phase_count = self._gap.phase_count or 1
        if isinstance(self._size, Geometric):
            self.stages, self._largest = 2, _LONGEST_GEOMETRIC * self._size.mean
        else:
            self._largest = self._size.support[1] if self._size else 1
            # Members past the capacity are lost for sure, unless those before them may balk.
            self.stages = int(
                min(self._largest, (not queue.balking and queue.capacity) or math.inf)
            )

    @property
    def varying_doors(self) -> float:
        """About how many numbers present have a door of their own."""
        queue = self._queue
        if queue.population or queue.balking == "discouraged":
            return math.inf
        return len(queue.balking or ()) + (self._largest if self._whole else 1)

    @property
    def anchor(self) -> int:
        """A state that the arrivals are sure to return to."""
        return int(self._phases[1].sum(axis=0).argmax())

    def door(self, present: int, top: float) -> Door:
        balking, population = self._queue.balking, self._queue.population
        if present >= top:
            joining = 0.0
        elif balking == "discouraged":
            joining = 1 / (present + 1)
        else:
            joining = balking[min(present, len(balking) - 1)] if balking else 1.0
        room = min(top - present, self._largest) if self._whole and joining else math.inf
        return Door(joining, population - present if population else 1, room)

    def offers(self, door: Door) -> Offers:
        silent, arriving = self._phases
        arriving, count = door.sources * arriving, self.phase_count
        steps, refused, excess = self._unloading(door.room)
        members = kron(steps, self._queue.arrival_rate * np.eye(count))
        members[:count] = kron(steps[:1], arriving)
        balking = (1 - door.joining) * members
        lost = balking.sum(axis=1)
        lost[:count] += excess * arriving.sum(axis=1)
        balking[:count, :count] += silent + refused * arriving
        return Offers(balking, door.joining * members, lost)

    @cached_property
    def _phases(self) -> tuple[Floats, Floats]:
        """Rates between the phases, without an arrival and with one."""
        if isinstance(self._gap, Markovian):
            return self._gap.silent, self._gap.arriving
        initial, generator, exits = self._gap.representation
        return np.maximum(generator, 0), np.outer(exits, initial)

    def _unloading(self, room: float) -> tuple[Floats, float, float]:
        """The chances of the next stage after each member.

        Also the chance that a batch is refused whole, and the mean members never unloaded.
        """
        size = self._size
        if size is None:
            return np.ones((1, 1)), 0.0, 0.0
        if isinstance(size, Geometric):
            steps = _geometric_steps(size, room)
        else:
            # Stage k has k members still to come.
            values, chances = size.atoms
            left = np.minimum(values, self.stages).astype(int) - 1
            steps = np.eye(self.stages, k=-1)
            steps[0] = np.bincount(left, chances * (values <= room), self.stages)
            if room == math.inf:
                return steps, 0.0, float(size.excess_mean(self.stages))
        if room == math.inf:
            return steps, 0.0, 0.0
        refused = float(size.survival(room))
        return steps, refused, float(size.excess_mean(room)) + room * refused


def _geometric_steps(size: Geometric, room: float) -> Floats:
    """A batch that has begun to unload is known to fit."""
    last = size.rate
    more = size.scv * (last * float(size.limited_mean(room - 1)) if room < math.inf else 1)
    return np.array([[last, more], [last / (last + more), more / (last + more)]])


def kron(outer: Floats, inner: Floats) -> Floats:
    """The Kronecker product, at a fraction of numpy's overhead for small matrices."""
    product = outer[:, None, :, None] * inner[:, None, :]
    return product.reshape(len(outer) * len(inner), -1)
