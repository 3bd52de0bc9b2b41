"""The whole day in simulation, with each customer counted in the interval of its arrival."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from solvers.model.distributions import Schedule
from solvers.model.errors import TooLarge, Unstable
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.timetable import ShiftPlan
from solvers.simulation.events.engine import EventRun, Events
from solvers.simulation.events.records import UNLIMITED, Records
from solvers.simulation.events.supply import Filler
from solvers.simulation.events.upkeep import MOST_TOKENS
from solvers.simulation.layout import Layout
from solvers.simulation.output import half_width
from solvers.simulation.run import Tick, Wanted
from solvers.simulation.sampling.streams import Streams
from solvers.staffing.request import StaffingRequest
from solvers.staffing.result import SimulatedQuality

# A replication gives a row of sums for each of these, with a column for each interval.
SUMS = ("customers", "service_level", "prob_wait", "mean_wait", "prob_abandon")


class Day:
    """It starts empty. At its end, the last servers on duty clear whoever is still waiting."""

    def __init__(self, request: StaffingRequest, servers: Sequence[int]) -> None:
        self._within, self._count = request.target.within or 0.0, len(servers)
        used = np.flatnonzero(np.add(request.volumes, servers))[-1] + 1
        self._starts = request.interval * np.arange(used + 1)
        starts, closing = self._starts.tolist(), next(filter(None, reversed(servers)))
        rates = [volume / request.interval for volume in request.volumes[:used]]
        model = Queue.model_validate(
            {
                "arrivals": Schedule(starts=starts, rates=[*rates, 0.0]),
                "service": request.service,
                "patience": request.patience,
                "servers": ShiftPlan(starts=starts, counts=[*servers[:used], closing]),
            }
        )
        self._engine = Events(Layout(model), traced=True)

    def replicate(self, streams: Streams, tick: Tick) -> Floats:
        sums = np.zeros((len(SUMS), self._count))
        arrivals = self._engine.layout.source("arrivals", 0, 0)
        fillers = [
            _as_times(source.filler(streams)) if source.name == arrivals else source.filler(streams)
            for source in self._engine.blueprint.sources
        ]
        run = EventRun(self._engine, fillers, Wanted(), tick, lambda stays: self._add(sums, stays))
        try:
            run.advance_customers(UNLIMITED)
        except Unstable:
            raise TooLarge(
                f"The backlog outgrows the simulation, which holds {MOST_TOKENS:,} customers at "
                "once. Give more servers, or leave this out.",
                pointer="/verify",
            ) from None
        return sums

    def _add(self, sums: Floats, stays: Records) -> None:
        stays = stays[stays["tally"] == 0]
        intervals = np.searchsorted(self._starts[:-1], stays["arrived"], side="right") - 1
        waits, served = stays["wait"], np.isfinite(stays["started"])
        values = (None, served & (waits <= self._within), (waits > 0) | ~served, waits, ~served)
        for row, weights in zip(sums, values, strict=True):
            row += np.bincount(intervals, weights, self._count)


def estimates(sums: Floats, names: Sequence[str], confidence: float) -> list[SimulatedQuality]:
    """Ratios of totals, with intervals by the delta method. `sums` stacks the replications."""
    customers = sums[:, 0]
    mean_customers = np.where(customers.any(axis=0), customers.mean(axis=0), 1)
    values, widths = {}, {}
    for name in names:
        tops = sums[:, SUMS.index(name)]
        ratios = tops.mean(axis=0) / mean_customers
        residuals = (tops - ratios * customers) / mean_customers
        values[name], widths[name] = ratios.tolist(), half_width(residuals, confidence).tolist()
    rows = []
    for index, seen in enumerate(np.count_nonzero(customers, axis=0).tolist()):
        row = {name: values[name][index] for name in names if seen}
        if seen > 1:
            row["half_widths"] = {name: widths[name][index] for name in names}
        rows.append(row)
    return cast("list[SimulatedQuality]", rows)


def _as_times(gaps: Filler) -> Filler:
    """A traced run takes the times of arrivals, and not the gaps between them."""
    last = 0.0

    def fill(out: Floats) -> None:
        nonlocal last
        gaps(out)
        out[0] += last
        last = float(np.cumsum(out, out=out)[-1])

    return fill
