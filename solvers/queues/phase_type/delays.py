"""Wait and response time under first come, first served. Both are of phase type."""

import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.model.distributions import Phases
from solvers.model.distributions.absorption import Stride, evolve, strides
from solvers.model.fields import Floats
from solvers.queues.birth_death import poisson
from solvers.queues.phase_type.inflow import kron
from solvers.queues.phase_type.levels import Levels
from solvers.queues.phase_type.reduction import LongRun

# Smaller chances are dropped, since arithmetic on subnormal numbers is slow.
_TINY = 1e-300
_JUMPS_AT_ONCE = 32


class Wait(NamedTuple):
    """Phases whose `initial` sums to the chance of waiting. The diagonal of `moves` is 0."""

    initial: Floats
    moves: sparse.csr_array
    exits: Floats


def endless_wait(levels: Levels, run: LongRun, admitted: float) -> Wait:
    """From the age of the latest customer to start (Sengupta 1989; Asmussen and Møller 2001)."""
    servers = levels.crew.servers
    level, activity = levels.at(levels.last), levels.crew.activity(levels.last)
    arrivals = np.eye(len(level.exits) // len(activity.busy))
    handovers = run.last_stays @ level.up @ kron(arrivals, activity.finishes)
    outflow = activity.moves.sum(axis=1) + activity.finishes.sum(axis=1)
    ageing = kron(arrivals, activity.moves - np.diag(outflow)) + handovers
    starts = handovers.sum(axis=1)
    # From each state, how many more will wait before a server is next free. Rounding must not
    # take it below those who come before the next departure.
    followers = np.maximum(np.linalg.solve(-ageing, starts), run.last_stays @ level.up.sum(axis=1))
    entries = run.weights[servers - 1] * run.shapes[servers - 1] @ levels.at(servers - 1).up
    followers = np.maximum(followers, _TINY)
    moves = ageing * followers / followers[:, None]
    np.fill_diagonal(moves, 0)
    return Wait(entries * followers / admitted, sparse.csr_array(moves), starts / followers)


def bounded_wait(levels: Levels, run: LongRun, admitted: float) -> Wait:
    """A phase is the number waiting ahead and the state of the servers, all of them busy."""
    servers = levels.crew.servers
    found = range(servers, min(levels.last, int(np.flatnonzero(run.weights)[-1]) + 1))
    if not found:
        return Wait(np.zeros(1), sparse.csr_array((1, 1)), np.array([levels.crew.service.rate]))
    activity = levels.crew.activity(servers + 1)
    width, places = len(activity.busy), len(found)
    joins = [run.weights[n] * run.shapes[n] * levels.at(n).up.sum(axis=1) for n in found]
    initial = np.reshape(joins, (places, -1, width)).sum(axis=1).ravel() / admitted
    moves = sparse.kron(sparse.eye_array(places), sparse.csr_array(activity.moves), format="csr")
    moves += sparse.kron(sparse.eye_array(places, k=-1), sparse.csr_array(activity.finishes), "csr")
    exits = np.zeros(len(initial))
    exits[:width] = activity.finishes.sum(axis=1)
    return Wait(initial, sparse.csr_array(moves), exits)


def wait_and_response(
    wait: Wait, service: Phases, at_once: float, *, squaring: bool, pulse: Callable[[], None]
) -> tuple[Callable[[float], float], Callable[[float], float]]:
    """The tails of both times, from one chain in which the service follows the wait.

    `at_once` is the chance of no wait. `pulse` is called throughout long work.
    """
    onward = sparse.csr_array(wait.exits[:, None]) @ sparse.csr_array(service.initial[None])
    serving = sparse.csr_array(np.maximum(service.generator, 0))
    whole = Wait(
        np.append(wait.initial, at_once * service.initial),
        sparse.block_array([[wait.moves, onward], [None, serving]], format="csr"),
        np.append(np.zeros_like(wait.exits), service.exits),
    )
    tails = (_Squaring if squaring else _Uniformization)(whole, len(wait.exits), pulse).tails
    return lambda time: float(tails(time)[0]), lambda time: float(tails(time).sum())


class _Squaring:
    """For few phases, however far apart their rates lie."""

    def __init__(self, chain: Wait, waiting: int, pulse: Callable[[], None]) -> None:
        generator = chain.moves.toarray() - np.diag(chain.moves.sum(axis=1) + chain.exits)
        self._phases = Phases(chain.initial, generator, chain.exits)
        self._fresh, self._parts, self._pulse = strides(self._phases), [0, waiting], pulse
        self._kept: list[Stride] = []

    def tails(self, time: float) -> Floats:
        """The chances of still waiting, and of being in service."""
        chances, _ = evolve(self._phases, np.array([time]), self._ladder())
        return np.add.reduceat(chances[0], self._parts)

    def _ladder(self) -> Iterator[Stride]:
        for rung in count():
            if rung == len(self._kept):
                self._pulse()
                self._kept.append(next(self._fresh))
            yield self._kept[rung]


class _Uniformization:
    """For many phases: the chain jumps at the events of a Poisson process (Jensen 1953)."""

    def __init__(self, chain: Wait, waiting: int, pulse: Callable[[], None]) -> None:
        outflow = chain.moves.sum(axis=1) + chain.exits
        self._rate = float(outflow.max())
        jump = (chain.moves + sparse.diags_array(self._rate - outflow)) / self._rate
        self._jump, self._chances = jump.T.tocsr(), chain.initial
        self._parts, self._pulse = np.array([0, waiting]), pulse
        self._after_jumps = np.empty((0, 2))

    def tails(self, time: float) -> Floats:
        """The chances of still waiting, and of being in service."""
        mean = self._rate * time
        least = max(0, math.floor(mean - 40 * math.sqrt(mean)))
        most = math.ceil(mean + 10 * math.sqrt(mean)) + 40
        self._extend(most)
        if least >= len(self._after_jumps):
            return np.zeros(2)
        weights, known = poisson.terms(least, most, mean), self._after_jumps[least:most]
        return weights[: len(known)] @ known / weights.sum()

    def _extend(self, jumps: int) -> None:
        more: list[Floats] = []
        while len(self._after_jumps) + len(more) < jumps and self._chances.any():
            for _ in range(_JUMPS_AT_ONCE):
                more.append(np.add.reduceat(self._chances, self._parts))
                self._chances = self._jump @ self._chances
            self._chances[self._chances < _TINY] = 0
            self._pulse()
        if more:
            self._after_jumps = np.vstack([self._after_jumps, np.array(more)])
