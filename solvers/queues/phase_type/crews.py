"""What the servers are doing, for each number of customers present."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model.distributions import Distribution, Exponential, Phases
from solvers.model.fields import Floats
from solvers.model.queue import Queue


class Activity(NamedTuple):
    """The servers' states with some number present. Each row stands for one state."""

    moves: Floats
    """Rates between the states."""
    starts: Floats
    """The chance of each state once another customer has joined."""
    finishes: Floats
    """Rates into the states with one customer fewer."""
    busy: Floats
    """How many are serving."""
    delays: Floats
    """1 where a newcomer cannot start at once."""


class Crew(ABC):
    """The servers of a station."""

    def __init__(self, queue: Queue) -> None:
        self.service = queue.service
        self.servers = int(queue.server_count)
        # With this many present or more, the activity is the same.
        self.settled = self.servers + 1

    @abstractmethod
    def width(self, present: int) -> float:
        """How many states there are, without building them."""

    @abstractmethod
    def activity(self, present: int) -> Activity: ...


def crew_of(queue: Queue) -> Crew:
    vacation = queue.vacation
    if vacation is None:
        return _AlwaysOn(queue)
    if vacation.duration:
        return _ColdStarts(queue, vacation.duration.rate)
    return _Threshold(queue, vacation.customers or 1)


def fewest_phases(time: Distribution) -> Distribution:
    """An exponential time has one phase, however it was written."""
    return Exponential(mean=time.mean) if time.is_exponential and time.phase_count != 1 else time


class _AlwaysOn(Crew):
    """A state counts the servers in each phase of service."""

    def __init__(self, queue: Queue) -> None:
        super().__init__(queue)
        self.service = fewest_phases(queue.service)
        self._phase_count = self.service.phase_count or 1
        self._counts: list[NDArray[np.int64]] = []
        self._successors: list[NDArray[np.intp]] = []

    def width(self, present: int) -> float:
        busy, spare = min(present, self.servers), self._phase_count - 1
        return math.inf if min(busy, spare) > 15 else float(math.comb(busy + spare, spare))

    def activity(self, present: int) -> Activity:
        busy, phases = min(present, self.servers), self.service.representation
        size = int(self.width(busy))
        moves, finishes = self._progress(busy, phases) if busy else (np.zeros((1, 1)),) * 2
        if present > self.servers:
            finishes = finishes @ self._starts(busy - 1, phases)
        full = busy == self.servers
        starts = np.eye(size) if full else self._starts(busy, phases)
        return Activity(
            moves, starts, finishes, np.full(size, 1.0 * busy), np.full(size, 1.0 * full)
        )

    def _progress(self, busy: int, phases: Phases) -> tuple[Floats, Floats]:
        """Each state is one server in some phase beside a state of the others."""
        states = self._with_one_more(busy - 1)
        alike = self._counts[busy - 1] + 1
        size = len(self._counts[busy])
        moves, finishes = np.zeros((size, size)), np.zeros((size, len(states)))
        source, target = np.nonzero(phases.generator > 0)
        rates = phases.generator[source, target]
        moves[states[:, source], states[:, target]] = alike[:, source] * rates
        finishes[states, np.arange(len(states))[:, None]] = alike * phases.exits
        return moves, finishes

    def _starts(self, busy: int, phases: Phases) -> Floats:
        states = self._with_one_more(busy)
        starts = np.zeros((len(states), len(self._counts[busy + 1])))
        starts[np.arange(len(states))[:, None], states] = phases.initial
        return starts

    def _with_one_more(self, busy: int) -> NDArray[np.intp]:
        """Entry [state, phase] is the state that has one more server in that phase."""
        count = self._phase_count
        self._counts = self._counts or [np.zeros((1, count), dtype=np.int64)]
        while len(self._successors) <= busy:
            grown = (self._counts[-1][:, None] + np.eye(count, dtype=np.int64)).reshape(-1, count)
            rows = grown.view(f"V{grown.itemsize * count}").ravel()
            _, firsts, places = np.unique(rows, return_index=True, return_inverse=True)
            self._counts.append(grown[firsts])
            self._successors.append(places.reshape(-1, count))
        return self._successors[busy]


class _ColdStarts(Crew):
    """A state counts the servers that are serving. One with no one to serve is switched off."""

    def __init__(self, queue: Queue, setup_rate: float) -> None:
        super().__init__(queue)
        self._setup_rate = setup_rate

    def width(self, present: int) -> float:
        return min(present, self.servers) + 1

    def activity(self, present: int) -> Activity:
        size = int(self.width(present))
        busy = np.arange(size, dtype=float)
        moves = np.diag(busy[:0:-1] * self._setup_rate, 1)
        finishes = np.diag(busy * self.service.rate)
        if 0 < present <= self.servers:
            finishes[-1, -2] = finishes[-1, -1]
            finishes = finishes[:, :-1]
        starts = np.eye(size, int(self.width(present + 1)))
        return Activity(moves, starts, finishes, busy, np.ones(size))


class _Threshold(Crew):
    """The station is off until so many wait, and then on until it is empty."""

    def __init__(self, queue: Queue, customers: int) -> None:
        super().__init__(queue)
        self._customers = customers
        self.settled = max(self.servers, customers) + 1

    def width(self, present: int) -> float:
        return len(self._is_on(present))

    def _is_on(self, present: int) -> NDArray[np.bool_]:
        return np.array([False] * (present < self._customers) + [True] * (present > 0))

    def activity(self, present: int) -> Activity:
        on = self._is_on(present)
        busy = on.astype(float) * min(present, self.servers)
        on_after = on | (present + 1 >= self._customers)
        starts = 1.0 * (on_after[:, None] == self._is_on(present + 1))
        finishes = np.outer(busy * self.service.rate, self._is_on(present - 1) == (present > 1))
        delays = (~on_after | (present >= self.servers)).astype(float)
        return Activity(np.zeros((len(on), len(on))), starts, finishes, busy, delays)
