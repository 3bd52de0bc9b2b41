"""One run: a warm-up, then a measured stretch."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypedDict

from solvers.model.queue import Queue
from solvers.model.simulate_request import SimulateRequest
from solvers.simulation.customers import Customers, pause
from solvers.simulation.feed import Feed
from solvers.simulation.tallies.delays import Delays
from solvers.simulation.tallies.occupancy import Occupancy
from solvers.simulation.tallies.totals import Totals
from solvers.simulation.tallies.window import Window

# An event this near an end of the window, as a share of the run, is at that end but for rounding.
ROUNDING = 1e-12


class Observation(TypedDict):
    """What one replication saw, as plain JSON."""

    sums: dict[str, float]
    lists: dict[str, list[float]]


class Tally(Protocol):
    def add(self, customers: Customers) -> None: ...


def replicate(request: SimulateRequest, queue: Queue, feed: Feed, warmup: float) -> Observation:
    tie = ROUNDING * (warmup + (request.duration or 0))

    def stretch(length: float) -> Iterator[Customers]:
        return feed.time(length, tie) if request.duration else feed.customers(int(length))

    totals = Totals()
    states = request.state_probabilities
    occupancy = Occupancy(states) if states else None
    window = Window(warmup, request.duration, tie) if request.duration else None
    delays = None
    if request.percentiles or request.thresholds:
        delays = Delays(request.percentiles, request.thresholds, queue.service.mean)

    if warmup:
        _record(stretch(warmup), [totals, occupancy, window])
        totals.restart()
        if occupancy:
            occupancy.restart()
    skipped = feed.arrivals
    _record(stretch(request.duration or request.customers), [totals, occupancy, window, delays])
    if not warmup and not window:
        # A finite horizon of customers ends when the last of them has left.
        _record([pause(totals.empty_in)], [totals, occupancy])

    sums = totals.sums()
    sums["offered"] = feed.arrivals - skipped
    whole = {"waiting": sums["waits"], "serving": sums["services"], "completed": sums["admitted"]}
    lists = delays.lists() if delays else {}
    if occupancy:
        lists["state_probabilities"] = occupancy.times.tolist()
    return Observation(sums=sums | (window.sums() if window else whole), lists=lists)


def seconds_per_customer(request: SimulateRequest) -> float:
    """What the tallies cost."""
    seconds = 2.5e-9 + 4e-9 * bool(request.duration) + 1.5e-8 * bool(request.percentiles)
    if request.state_probabilities:
        seconds += 2e-8 + 2e-9 * math.log2(request.state_probabilities)
    return seconds + 8e-10 * len(request.thresholds)


def _record(stretch: Iterable[Customers], tallies: Sequence[Tally | None]) -> None:
    in_use = [tally for tally in tallies if tally]
    for customers in stretch:
        for tally in in_use:
            tally.add(customers)
