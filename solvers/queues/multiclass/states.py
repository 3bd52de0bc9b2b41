"""The Markov chain of exponential classes that each have a priority of their own.

A state holds two counts for each class, highest priority first: those who have started service,
and the fresh ones, who alone can abandon.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from solvers.model.fields import Floats
from solvers.model.multiclass import Stream
from solvers.work import Progress

# Of states, the shape is (states, 2, classes).
Counts = NDArray[np.int64]
STARTED, FRESH = 0, 1


class Moves(NamedTuple):
    sources: Counts
    targets: Counts
    rates: Floats


@dataclass(frozen=True, kw_only=True)
class PriorityChain:
    streams: Sequence[Stream]
    abandon_rates: Floats
    servers: int
    capacity: float
    preemptive: bool
    longest_lines: Counts
    """Where the line of each class is cut off."""

    def serving(self, states: Counts) -> Counts:
        if not self.preemptive:
            return states[:, STARTED]
        return _in_order(states.sum(axis=1), self.servers)

    def is_full(self, states: Counts) -> NDArray[np.bool_]:
        return states.sum(axis=(1, 2)) >= self.capacity

    def is_cut_off(self, states: Counts) -> NDArray[np.bool_]:
        """For each class, whether an arrival that the model admits would pass the end."""
        waiting = states.sum(axis=1) - self.serving(states)
        return (waiting >= self.longest_lines) & ~self.is_full(states)[:, None]

    def explore(self, progress: Progress) -> tuple[Counts, csr_array]:
        """The states that the empty one leads to, with it first, and the rates between them."""
        frontier = np.zeros((1, 2, len(self.streams)), dtype=np.int64)
        places = {frontier.tobytes(): 0}
        layers, edges = [], []
        while len(frontier):
            progress(0.0)
            layers.append(frontier)
            known = len(places)
            sources, targets, rates = self._moves(frontier)
            keys = targets.reshape(len(targets), -1).view(f"V{targets[0].nbytes}").ravel().tolist()
            numbers = np.array([places.setdefault(key, len(places)) for key in keys])
            edges.append((sources + known - len(frontier), numbers, rates))
            distinct, firsts = np.unique(numbers, return_index=True)
            frontier = targets[firsts[distinct >= known]]
        rows, columns, values = map(np.concatenate, zip(*edges, strict=True))
        return np.concatenate(layers), csr_array((values, (rows, columns)), (len(places),) * 2)

    def _moves(self, states: Counts) -> Moves:
        found = []
        for row, step, rates in self._events(states):
            sources, classes = np.nonzero(rates)
            targets = states[sources]
            targets[np.arange(len(sources)), row, classes] += step
            found.append((sources, targets, rates[sources, classes]))
        sources, targets, rates = map(np.concatenate, zip(*found, strict=True))
        return Moves(sources, self._settled(targets), rates)

    def _events(self, states: Counts) -> Iterator[tuple[int, int, Floats]]:
        """Which count changes, by how much, and at what rate for each state and class."""
        admits = ~(self.is_cut_off(states) | self.is_full(states)[:, None])
        yield FRESH, 1, admits * np.array([stream.arrival_rate for stream in self.streams])
        yield STARTED, -1, self.serving(states) * [stream.service.rate for stream in self.streams]
        yield FRESH, -1, states[:, FRESH] * self.abandon_rates

    def _settled(self, states: Counts) -> Counts:
        """Once everyone who can start has."""
        present, started = states.sum(axis=1), states[:, STARTED]
        if self.preemptive:
            # Without patience, a preempted customer is as good as a fresh one.
            started = np.maximum(self.serving(states), started * (self.abandon_rates > 0))
        else:
            free = self.servers - started.sum(axis=1, keepdims=True)
            started = started + _in_order(states[:, FRESH], free)
        return np.stack([started, present - started], axis=1)


def _in_order(claims: Counts, servers: int | Counts) -> Counts:
    """How many servers each class gets, when they are handed out from the first class on."""
    return np.clip(servers - (claims.cumsum(axis=1) - claims), 0, claims)
