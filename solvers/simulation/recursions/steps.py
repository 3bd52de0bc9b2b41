"""What a run asks of a recursion, and the variates that it gives it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.sampling.streams import BLOCK

# The most servers, waiting places, sources or customers whose times are held in memory.
MOST_HELD = 5_000_000

# A stride leaves at least so many customers, and variates, to look ahead by.
LOOK_AHEAD = 1024

Filler = Callable[[Floats], object]


class Step(NamedTuple):
    customers: int
    """The arrivals or cycles that it made."""
    now: float
    """Every stay that begins before this has been handed over."""
    stopped: bool
    """Whether it met `until`, an arrival at an empty system, or the end of the arrivals.

    `now` is then that arrival's time, or with no arrival left the last departure's.
    """


class Stepper(Protocol):
    """A recursion under way. It hands its stays to the ledgers that it was made with."""

    @property
    def size(self) -> int:
        """The times that `set_back` touches."""

    def step(self, most: int, until: float, until_empty: bool) -> Step:
        """Go on for at most a block of customers."""

    def stride(self, most: int, left: float, until: float) -> Step | None:
        """Go on for about `most` customers, who are handed over as sums and not one by one.

        All must be gone by one of the `left` arrivals that come by `until`. None if it finds none.
        """

    def set_back(self, time: float) -> None: ...

    def shut(self) -> bool:
        """Let no one more arrive. False if those present never leave."""


class Draws:
    """A row of variates for each source. `top_up` leaves `least` or more after each cursor."""

    def __init__(self, fillers: Sequence[Filler]) -> None:
        self._fillers = fillers
        # The padding keeps the rows out of each other's cache sets.
        self.values = np.empty((len(fillers), 2 * BLOCK + 24))
        self.cursors = np.full(len(fillers), self.values.shape[1])

    def top_up(self, least: int = BLOCK) -> None:
        width = self.values.shape[1]
        for source, cursor in enumerate(self.cursors.tolist()):
            if width - cursor < least:
                row = self.values[source]
                row[cursor - BLOCK : -BLOCK] = row[cursor:]
                self._fillers[source](row[-BLOCK:])
                self.cursors[source] -= BLOCK
