"""The account of one place. A recursion knows the future of a stay; this reveals it in time."""

import math
from collections import deque

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.recursions import stays
from solvers.simulation.recursions.occupancy import Occupancy
from solvers.simulation.recursions.stays import Records
from solvers.simulation.run import Wanted
from solvers.simulation.tallies.delays import Delays

_NO_ROOM = np.empty((2, 0))
_NO_STAYS = np.empty(0, stays.STAY)


class Ledger:
    """`held_first` is for a server that is held before its service, and not after it.

    Stays come in the order of arrival. Without `in_order` they come as they end, with `arrived` at
    minus infinity, and the recursion itself keeps `state_times` and `entered`.
    """

    def __init__(
        self, wanted: Wanted, scale: float, *, held_first: bool = False, in_order: bool = True
    ) -> None:
        self.state_times = np.zeros(max(wanted.states, 1))
        self.entered = 0
        self._wanted, self._scale, self._in_order = wanted, scale, in_order
        self._books = np.zeros(1, stays.BOOK)
        self._book, self._numbers = self._books[0], self._books.view(float)
        self._book["held_first"] = held_first
        self._present = np.empty(0, stays.STAY)
        self._count = self._ahead = 0
        self._coming: deque[Records] = deque()
        self._borrowed = False
        self._occupancy = Occupancy(self.state_times) if wanted.states and in_order else None
        self.delays = self._new_delays()

    @property
    def size(self) -> int:
        """The stays in memory."""
        return self._count + self._ahead

    def add(self, coming: Records) -> None:
        """The array is the caller's again after the next `reveal`."""
        self._coming.append(coming)
        self._ahead += len(coming)
        self._borrowed = True

    def add_gone(self, gone: Records) -> None:
        """Take the sums of stays that will be over before anyone looks, as will all before them."""
        self.reveal(math.inf)
        stays.enter_gone(gone, self._books)

    def reveal(self, until: float) -> int:
        """Take in the stays that begin by then, and say how many."""
        coming, before = self._coming, self._ahead
        while coming:
            first = coming[0]
            self._make_room(len(first))
            ended = self._room_for(len(first))
            begun, done = stays.enter(first, until, self._books, self._present, ended)
            self._note(ended, done)
            self._ahead -= begun
            if self._occupancy:
                self._occupancy.add(first[:begun], -math.inf)
            if begun < len(first):
                coming[0] = first[begun:]
                break
            coming.popleft()
        if coming and self._borrowed:
            coming[-1] = coming[-1].copy()
        self._borrowed = False
        return before - self._ahead

    def credit(self, now: float, until: float) -> None:
        """Bring the sums up to `now`. Stays that end by `until` end now but for rounding."""
        ended = self._room_for(self._count)
        self._note(ended, stays.credit(now, until, self._books, self._present, ended))
        if self._occupancy:
            self._occupancy.add(_NO_STAYS, now)

    def set_back(self, time: float) -> None:
        for kept in self._present[: self._count], *self._coming:
            stays.set_back(kept, time)
        self._book["busy_until"] -= time
        self._book["credited_until"] -= time
        if self._occupancy:
            self._occupancy.set_back(time)

    def over_time(self, time: float) -> tuple[dict[str, float], dict[str, list[float]]]:
        """The sums and lists over time, which start again."""
        sums = self._take(stays.OVER_TIME) | {"time": time}
        # A recursion goes a little past the end of a stretch, to allow for rounding.
        np.minimum(self.state_times, time, out=self.state_times)
        sums["present"] = sums["waiting"] + sums["serving"] + sums["held"]
        sums["completed"] = float(self._book["stays"])
        if not self._in_order:
            sums["empty_time"] = float(self.state_times[0])
        lists = {"state_probabilities": self.state_times.tolist()} if self._wanted.states else {}
        self.state_times.fill(0)
        return sums, lists

    def over_customers(self) -> tuple[dict[str, float], dict[str, list[float]]]:
        """The sums and lists over customers, which start again."""
        sums, lists = self._take(stays.OVER_CUSTOMERS), self.delays.lists() if self.delays else {}
        if not self._in_order:
            sums["offered"], self.entered = float(self.entered), 0
        self.delays = self._new_delays()
        return sums, lists

    def census(self, until: float) -> tuple[int, int, int]:
        """How many are present, waiting and being served, just after a `credit`."""
        present = self._present[: self._count]
        seated = present["arrived"] + present["wait"]
        started = seated + self._book["held_first"] * present["held"]
        serving = (started <= until) & (started + present["service"] > until)
        return len(present), int((seated > until).sum()), int(serving.sum())

    def _take(self, names: tuple[str, ...]) -> dict[str, float]:
        first = (*stays.OVER_TIME, *stays.OVER_CUSTOMERS).index(names[0])
        numbers = self._numbers[first : first + len(names)]
        sums = dict(zip(names, numbers.tolist(), strict=True))
        numbers.fill(0)
        return sums

    def _new_delays(self) -> Delays | None:
        percents, thresholds = self._wanted.percentiles, self._wanted.thresholds
        return Delays(percents, thresholds, self._scale) if percents or thresholds else None

    def _make_room(self, more: int) -> None:
        if self._count + more > len(self._present):
            larger = np.empty(3 * (self._count + more) // 2, stays.STAY)
            larger[: self._count] = self._present[: self._count]
            self._present = larger

    def _room_for(self, count: int) -> Floats:
        return np.empty((2, count)) if self.delays else _NO_ROOM

    def _note(self, ended: Floats, done: int) -> None:
        self._count = int(self._book["present"])
        if self.delays and done:
            self.delays.add_times(ended[0, :done], ended[1, :done])
