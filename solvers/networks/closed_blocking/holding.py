"""Blocking after service, as a product form with holding places and its flows balanced.

A blocked customer counts at the station that it waits for, in a place past the capacity (Perros
and Altiok). Each such place takes a server upstream out of work.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers.model.fields import Floats
from solvers.networks.closed_blocking.loop import Estimate, Loop, accumulated, spilled
from solvers.networks.closed_blocking.product import NEVER, Product
from solvers.networks.closed_blocking.settle import settle
from solvers.work import Progress


def estimate(loop: Loop, progress: Progress) -> Estimate:
    network = _Holding(loop)
    start = np.log(loop.visits * loop.means)
    start = np.concatenate([start - start.mean(), np.zeros_like(start)])
    found = network.state(settle(lambda point: network.state(point)[0], start, progress))[1]
    return replace(found, present=spilled(loop, found.present, np.zeros_like(found.present)))


class _Holding:
    """The links are the moves into stations that can be full."""

    def __init__(self, loop: Loop) -> None:
        self.loop = loop
        self.origins, self.targets = np.nonzero(loop.moves * np.isfinite(loop.capacities))
        flows = (loop.visits[:, None] * loop.moves)[self.origins, self.targets]
        self.shares = flows / self._sum(self.targets, flows)[self.targets]
        self.servers = loop.servers[self.origins]
        self.held = self._held()
        self.full = (loop.counts >= loop.capacities[:, None]).astype(float)

    def state(self, point: Floats) -> tuple[Floats, Estimate]:
        """The correction to a point, and its estimate.

        A point holds each station's log load, then the room that its own blocked customers take
        when it is full.
        """
        loop = self.loop
        loads, taken = np.split(point, 2)
        held = self._held_by_count(np.clip(taken, 0, np.minimum(loop.servers, loop.capacities)))
        stopped = held / self.servers[:, None]
        coming = np.ones_like(loop.busy)
        np.subtract.at(coming, self.targets, self.shares[:, None] * stopped)
        steps = np.log(np.maximum(coming[:, :-1], 1e-12))
        slowing = accumulated(np.where(coming[:, :-1] > 1e-12, steps, NEVER))
        product = Product(loop.log_weights(loads) + slowing)
        idled, when_full, blocked = product.along(
            self.origins, self.targets, held, loop.busy, self.full, np.ones_like(loop.busy)
        )
        busy, idle = product.mean(loop.busy), self._sum(self.origins, idled / self.servers)
        flows = np.maximum(busy - idle, 1e-9 * busy) / loop.means
        needed = flows @ loop.routing * loop.means + idle
        cycles = flows.sum() / loop.visits.sum()
        now_taken = self._sum(self.origins, when_full) / (product.mean(self.full) + 1e-4)
        own = self._sum(self.origins, blocked)
        present = product.mean(loop.counts) + own - self._sum(self.targets, blocked)
        found = Estimate(
            flows=cycles * loop.visits, present=present, serving=flows * loop.means, blocked=own
        )
        return np.concatenate([np.log(needed / busy), now_taken - taken]), found

    def _held(self) -> Floats:
        """By link, the servers held when 0, 1, ... customers wait to enter its target."""
        held = np.zeros((len(self.origins), self.loop.population + 2))
        most = np.minimum(self.servers, self.loop.population + 1)
        for waiting in range(1, held.shape[1]):
            before = held[:, waiting - 1]
            more = np.minimum(self._split(self.shares * (1 - before / self.servers)), most - before)
            rest = (1 - self._sum(self.targets, more))[self.targets]
            more += rest * self._split(most - before - more)
            held[:, waiting] = np.minimum(before + more, most)
        return held

    def _held_by_count(self, taken: Floats) -> Floats:
        loop = self.loop
        past = loop.counts + (taken - loop.capacities)[self.targets, None]
        whole, part = np.divmod(np.clip(past, 0, loop.population), 1)
        below, above = (np.take_along_axis(self.held, whole.astype(int) + up, 1) for up in (0, 1))
        held: Floats = below + part * (above - below)
        return held

    def _split(self, weights: Floats) -> Floats:
        weights = np.maximum(weights, 0.0)
        return weights / np.maximum(self._sum(self.targets, weights), 1e-300)[self.targets]

    def _sum(self, stations: NDArray[np.intp], values: Floats) -> Floats:
        return np.bincount(stations, values, len(self.loop.means)).astype(float)
