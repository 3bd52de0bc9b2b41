"""From a run's tallies to what was seen at each place of the result."""

from collections import defaultdict
from itertools import chain, pairwise, starmap
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.simulation.events.records import NONE, TALLY_FIELDS, Records, Sim, Stage
from solvers.simulation.layout import Layout, Place
from solvers.simulation.run import Instant, Observation, Seen, Sums, Wanted
from solvers.simulation.tallies.delays import Delays

FIELDS = TALLY_FIELDS.split()
# Percentiles take 2 MB at each place, and state probabilities 40 bytes a state.
MOST_HISTOGRAMS = 150
MOST_STATES = 5_000_000
OVER_TIME = ("present", "waiting", "serving", "held", "completed")
ABANDONING = ("abandoned", "served_waits")


class Gauge(NamedTuple):
    """The records of a run from which a place's measures are read."""

    pointer: str
    place: Place
    cells: list[int]
    """Whose time it sums."""
    tallies: list[int]
    """Whose stays it counts: its cells, or its classes from end to end."""
    level: int

    @property
    def station(self) -> int:
        """Of a place that is staffed."""
        return self.place.station or 0


def gauges(layout: Layout) -> list[Gauge]:
    """The indices follow the orders that `Sim` gives."""
    stations, groups = len(layout.network.stations), len(layout.network.classes)

    def gauge(pointer: str, place: Place) -> Gauge:
        at, group = place.station, place.group
        among = range(groups) if group is None else [group]
        ats = range(stations) if at is None else [at]
        cells = tallies = [station * groups + index for station in ats for index in among]
        if at is None and not layout.is_queue:
            tallies = [stations * groups + index for index in among]
        # A lone class has no levels of its own.
        if group is None or groups == 1:
            level = 0 if at is None else 1 + groups + at
        else:
            level = 1 + group if at is None else 1 + groups + stations + cells[0]
        return Gauge(pointer, place, cells, tallies, level)

    return [gauge(*entry) for entry in layout.places.items()]


def require_within_memory(found: list[Gauge], wanted: Wanted) -> None:
    histograms = len({tuple(gauge.tallies) for gauge in found})
    if wanted.percentiles and histograms > MOST_HISTOGRAMS:
        raise TooLarge(
            f"A simulation gives percentiles at up to {MOST_HISTOGRAMS} stations and classes, and "
            f"this has {histograms:,}. Ask for `thresholds`, which have no such limit.",
            pointer="/percentiles",
        )
    if wanted.states * (levels := 1 + max(gauge.level for gauge in found)) > MOST_STATES:
        raise TooLarge(
            f"With so many stations and classes, ask for at most {MOST_STATES // levels:,}.",
            pointer="/state_probabilities",
        )


def by_tally(stays: Records) -> tuple[NDArray[np.intp], dict[int, slice]]:
    """The order that sorts logged stays by their tally, and where each tally's then lie."""
    # On 16 bits, a stable sort is a radix sort.
    tallies = stays["tally"].astype(np.uint16)
    counts = np.bincount(tallies)
    found = np.flatnonzero(counts)
    spans = starmap(slice, pairwise([0, *np.cumsum(counts[found]).tolist()]))
    return np.argsort(tallies, kind="stable"), dict(zip(found.tolist(), spans, strict=True))


class _Sets:
    """Sets of tallies, none of them empty, to be summed all at once."""

    def __init__(self, sets: list[list[int]]) -> None:
        self._members = np.fromiter(chain.from_iterable(sets), np.intp)
        self._starts = np.cumsum([0, *map(len, sets[:-1])])

    def sums(self, totals: Floats) -> list[dict[str, float]]:
        rows = np.add.reduceat(totals[self._members], self._starts).tolist()
        return [dict(zip(FIELDS, row, strict=True)) for row in rows]


class Observer:
    def __init__(self, found: list[Gauge], wanted: Wanted, scale: float) -> None:
        require_within_memory(found, wanted)
        self._gauges, self._wanted = found, wanted
        self._cells = _Sets([gauge.cells for gauge in found])
        self._tallies = _Sets([gauge.tallies for gauge in found])
        self.keeps_delays = bool(wanted.percentiles or wanted.thresholds)
        # Histograms are slow to clear, so each is made only when it is needed.
        self._delays: dict[tuple[int, ...], Delays] = defaultdict(
            lambda: Delays(wanted.percentiles, wanted.thresholds, scale)
        )
        self._counted_in: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for key in {tuple(gauge.tallies) for gauge in found if self.keeps_delays}:
            for tally in key:
                self._counted_in[tally].append(key)

    def add_stays(self, stays: Records) -> None:
        order, spans = by_tally(stays)
        waits, responses = stays["wait"][order], stays["response"][order]
        for tally, span in spans.items():
            for key in self._counted_in[tally]:
                self._delays[key].add_times(waits[span], responses[span])

    def over_time(self, sim: Sim, time: float) -> Observation:
        """The sums over time, which must have been credited up to now. They start again."""
        control = sim.control[0]
        state_times = sim.state_times.reshape(len(sim.levels), -1)[:, :-1]
        low = np.flatnonzero(sim.levels["present"] < control["states"])
        state_times[low, sim.levels["present"][low]] += control["now"] - sim.levels["since"][low]
        staffed = np.bincount(sim.desks["station"], sim.desks["staffed_time"])
        totals = _totals(sim)
        observation: Observation = {}
        by_gauge = self._gauges, self._cells.sums(totals), self._tallies.sums(totals)
        for gauge, summed, stays in zip(*by_gauge, strict=True):
            sums = {name: summed[name] for name in ("present", "waiting")}
            sums["completed"] = stays["completed"]
            sums |= {"time": time, "empty_time": float(state_times[gauge.level, 0])}
            if gauge.place.staffed:
                sums |= {"staffed": float(staffed[gauge.station]), "serving": summed["serving"]}
            if gauge.place.blocks:
                sums["held"] = summed["held"]
            lists = {"state_probabilities": state_times[gauge.level].tolist()}
            observation[gauge.pointer] = Seen(
                sums=cast(Sums, sums), lists=lists if self._wanted.states else {}
            )
        for name in OVER_TIME:
            sim.tallies[name] = 0
        sim.state_times[:] = sim.desks["staffed_time"] = 0
        sim.levels["since"] = control["now"]
        return observation

    def add_customers(self, sim: Sim, observation: Observation) -> None:
        """Add the sums over stays, and their lists. They start again."""
        partial = {len(sim.cells) + group for group in _sparse_classes(sim)}
        for gauge, summed in zip(self._gauges, self._tallies.sums(_totals(sim)), strict=True):
            unwanted = OVER_TIME + ABANDONING * (not gauge.place.abandons)
            seen = observation[gauge.pointer]
            seen["sums"].update(cast(Sums, {k: v for k, v in summed.items() if k not in unwanted}))
            if self.keeps_delays:
                seen["lists"] |= self._delays[tuple(gauge.tallies)].lists()
            # A histogram that lacks the cycles with no visit would put every percentile too high.
            if self._wanted.percentiles and partial.intersection(gauge.tallies):
                seen["lists"] |= {"wait_percentiles": [], "response_time_percentiles": []}
        sim.tallies[:] = 0
        self._delays.clear()

    def instant(self, sim: Sim) -> dict[str, Instant]:
        here = np.flatnonzero(sim.tokens["stage"] != Stage.ELSEWHERE)
        tokens = {name: sim.tokens[name][here] for name in ("stage", "cell", "desk", "parent")}
        seated, whole = tokens["desk"] != NONE, tokens["parent"] == NONE
        slowdown = sim.desks["slowdown"][tokens["desk"]] * (tokens["stage"] == Stage.SHARING)
        waiting = (tokens["stage"] == Stage.WAITING) + slowdown
        serving = np.isin(tokens["stage"], (Stage.SERVING, Stage.SHARING)) - slowdown

        def by_cell(weights: Any) -> Floats:
            return np.bincount(tokens["cell"], weights, len(sim.cells)).astype(float)

        present, waiting, serving = (
            by_cell(whole),
            by_cell(waiting * whole),
            by_cell(serving * seated),
        )
        staffed = np.bincount(sim.desks["station"], sim.desks["staffed"])
        found = {}
        for gauge in self._gauges:
            now = Instant(present=present[gauge.cells].sum(), waiting=waiting[gauge.cells].sum())
            if gauge.place.staffed:
                now |= {"staffed": staffed[gauge.station], "serving": serving[gauge.cells].sum()}
            found[gauge.pointer] = now
        return found


def _totals(sim: Sim) -> Floats:
    """The tallies as a matrix. Of a closed class with under one visit to a cycle, only the cycles
    that have a visit are run, so the others are added here."""
    totals = sim.tallies.view(float).reshape(len(sim.tallies), -1).copy()
    for group in _sparse_classes(sim):
        row = totals[len(sim.cells) + group]
        skipped = row[FIELDS.index("offered")] * (1 / sim.groups["visits"][group] - 1)
        for name in ("completed", "offered", "stays"):
            row[FIELDS.index(name)] += skipped
    return totals


def _sparse_classes(sim: Sim) -> list[int]:
    groups = sim.groups
    sparse = groups["closed"] & (groups["itinerary"] != NONE) & (groups["visits"] < 1)
    return np.flatnonzero(sparse).tolist()
