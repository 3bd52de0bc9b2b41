"""What output analysis asks of an engine: runs that advance, and say what they saw."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, NotRequired, Protocol, TypedDict

from solvers.simulation.sampling.streams import Streams

# Sums of decimals miss each other by rounding. Discrete times tie within this share of a mean.
TIE = 1e-9

# Hears, every few milliseconds, how many more customers have been simulated. It may raise.
Tick = Callable[[int], None]


class Sums(TypedDict):
    """Totals at one place over a stretch of a run. Those of two stretches add up."""

    time: float
    empty_time: float
    present: float
    """Customer-time present."""
    waiting: float
    """Customer-time present without being served or blocked."""
    staffed: NotRequired[float]
    """Server-time on duty. Only where there are servers, and finitely many."""
    serving: NotRequired[float]
    """Server-time serving."""
    held: NotRequired[float]
    """Server-time held by blocking. Only where that can happen."""
    completed: float
    """Services, customers or cycles that ended within `time`."""
    offered: float
    lost: float
    stays: float
    """The admitted customers whose times are in the sums below, and in the lists."""
    waits: float
    responses: float
    delayed: float
    abandoned: NotRequired[float]
    """Only where someone can abandon."""
    served_waits: NotRequired[float]
    """The waits of those who did not."""


class Seen(TypedDict):
    sums: Sums
    lists: dict[str, list[float]]
    """By measure: percentiles (empty with no stays), stays past each threshold, time in states."""


# By the place's pointer in the result, as `Layout.place` gives it. It is plain JSON.
Observation = dict[str, Seen]


class Instant(TypedDict):
    """A place at one moment."""

    present: float
    waiting: float
    staffed: NotRequired[float]
    serving: NotRequired[float]


class Wanted(NamedTuple):
    """What a run must record beyond the sums."""

    percentiles: Sequence[float] = ()
    thresholds: Sequence[float] = ()
    states: int = 0


class Run(Protocol):
    """One replication, from time 0. It may raise `Deadlock`, or `Unstable` at its memory limit."""

    def advance_customers(self, count: int, *, until_empty: bool = False) -> bool:
        """Go on for so many arrivals or cycles. False if the model ran out of them first.

        `until_empty` then goes on until just before an arrival that finds no one present.
        """

    def advance_time(self, length: float) -> None:
        """Go on for so long, the end included."""

    def observe(self, *, drain: bool = False) -> Observation:
        """What was seen since the last call, or the start.

        `drain` ends the run: no one more arrives, and the stays of those present are counted too.
        The sums over time then stop where `advance_time` did, or after `advance_customers` go on
        until the last customer has left.
        """

    def instant(self) -> dict[str, Instant]:
        """The state now, by place."""


class Engine(Protocol):
    """A model, ready to be run any number of times."""

    @property
    def name(self) -> str: ...

    @property
    def seconds_to_start(self) -> float: ...

    @property
    def seconds_per_visit(self) -> float:
        """What one customer's visit to one station costs, without the lists."""

    def start(self, streams: Streams, wanted: Wanted, tick: Tick) -> Run: ...
