"""One replication of a recursion: its clock, and what it has seen."""

import math
from collections.abc import Sequence
from typing import NamedTuple, cast

from solvers.model.errors import Unstable
from solvers.simulation.recursions import steps
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.run import Instant, Observation, Seen, Sums, Tick
from solvers.simulation.sampling.streams import BLOCK

# An event this near the end of a stretch, as a share of the run, is at that end but for rounding.
ROUNDING = 1e-12


class Place(NamedTuple):
    pointer: str
    servers: float
    """Infinite too for a whole network."""
    blocks: bool
    ledger: Ledger


class RecursionRun:
    """`places` are the stations, and after them the whole network if it is one.

    `stride` is how many customers at a time may be passed as sums alone.
    """

    def __init__(
        self, stepper: steps.Stepper, places: Sequence[Place], tie: float, stride: int, tick: Tick
    ) -> None:
        self._stride = stride
        self._stepper, self._places, self._tie, self._tick = stepper, places, tie, tick
        self._ledgers = [place.ledger for place in places]
        self._now = self._elapsed = self._unobserved = 0.0
        self._slack = tie
        self._revealed = 0
        # Discrete times must stay near enough to tie, so their clock is set back more often.
        self._between_tidying = len(places) * BLOCK * (0.5 if tie else 8)
        self._timed = False

    def advance_customers(self, count: int, *, until_empty: bool = False) -> bool:
        self._timed = False
        reached = self._advance(count)
        if reached and until_empty:
            self._advance(math.inf, until_empty=True)
        return reached

    def advance_time(self, length: float) -> None:
        self._timed = True
        unobserved = self._unobserved + length
        self._advance(math.inf, self._now + length)
        self._unobserved = unobserved

    def observe(self, *, drain: bool = False) -> Observation:
        if drain and not self._timed:
            self._drain()
        self._credit()
        observation = {place.pointer: self._over_time(place) for place in self._places}
        self._unobserved = 0.0
        *stations, whole = (seen["sums"] for seen in observation.values())
        if stations:
            whole["present"] = sum(sums["present"] for sums in stations)
            whole["waiting"] = sum(sums["waiting"] for sums in stations)
        if drain and self._timed:
            self._drain()
            self._credit()
        for place in self._places:
            sums, lists = place.ledger.over_customers()
            observation[place.pointer]["sums"].update(cast(Sums, sums))
            observation[place.pointer]["lists"] |= lists
        return {"/system": observation["/system"]} | observation

    def instant(self) -> dict[str, Instant]:
        self._credit()
        found = {}
        for place in self._places:
            present, waiting, serving = place.ledger.census(self._now + self._slack)
            found[place.pointer] = Instant(present=present, waiting=waiting)
            if place.servers < math.inf:
                found[place.pointer] |= {"staffed": place.servers, "serving": serving}
        *stations, whole = found.values()
        if stations:
            whole["present"] = sum(station["present"] for station in stations)
            whole["waiting"] = sum(station["waiting"] for station in stations)
        return found

    def _over_time(self, place: Place) -> Seen:
        sums, lists = place.ledger.over_time(self._unobserved)
        if place.servers < math.inf:
            sums["staffed"] = place.servers * self._unobserved
        else:
            del sums["serving"]
        if not place.blocks:
            del sums["held"]
        return Seen(sums=cast(Sums, sums), lists=lists)

    def _drain(self) -> None:
        if self._stepper.shut():
            self._advance(math.inf)

    def _advance(self, count: float, until: float = math.inf, *, until_empty: bool = False) -> bool:
        """False if it stopped short of `count`."""
        timed = until < math.inf
        slack = self._tie + (ROUNDING * (self._elapsed + until - self._now) if timed else 0.0)
        while count > 0:
            step = None if until_empty else self._try_stride(count, until)
            step = step or self._stepper.step(int(min(count, BLOCK)), until + slack, until_empty)
            count -= step.customers
            now = until if step.stopped and timed else min(max(step.now, self._now), until)
            self._unobserved += now - self._now
            self._elapsed += now - self._now
            self._now = now
            # A stay's parts add up to its departure only to the last digits of the clock.
            self._slack = (slack if step.stopped else self._tie) + 1e-14 * self._elapsed
            everyone_left = step.stopped and not timed
            for ledger in self._ledgers:
                self._revealed += ledger.reveal(math.inf if everyone_left else now + self._slack)
                if everyone_left:
                    ledger.credit(now, math.inf)
            until -= self._tidy()
            self._tick(step.customers)
            if step.stopped:
                return False
        return True

    def _try_stride(self, count: float, until: float) -> steps.Step | None:
        if not self._stride or count < steps.LOOK_AHEAD:
            return None
        step = self._stepper.stride(self._stride, count, until)
        if step:
            self._revealed += step.customers * len(self._ledgers)
        return step

    def _credit(self) -> None:
        for ledger in self._ledgers:
            ledger.credit(self._now, self._now + self._slack)

    def _tidy(self) -> float:
        """Forget who has left, and set the clock back to 0, once the stays have paid for that."""
        if self._revealed < self._between_tidying:
            return 0.0
        if 16 * self._revealed < self._stepper.size + sum(ledger.size for ledger in self._ledgers):
            return 0.0
        self._credit()
        if sum(ledger.size for ledger in self._ledgers) > steps.MOST_HELD:
            raise Unstable(
                f"More than {steps.MOST_HELD:,} customers were present at once, which is the most "
                "that a simulation can hold. Lower the load, or shorten the run.",
                pointer="/model",
            )
        time, self._now, self._revealed = self._now, 0.0, 0
        self._stepper.set_back(time)
        for ledger in self._ledgers:
            ledger.set_back(time)
        return time
