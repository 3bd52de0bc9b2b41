"""The state of a run at time 0: its timers, and the customers who are there already."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.simulation.events import records
from solvers.simulation.events.blueprint import Blueprint
from solvers.simulation.events.records import NONE, OUT, Dispatch, Event, Sim
from solvers.simulation.events.supply import Supply
from solvers.simulation.events.upkeep import new_calendar, unsettle_desks
from solvers.simulation.placement import Placement

LOG_SIZE = 2**15


class Timer(NamedTuple):
    due: float
    event: int
    station: int
    group: int = 0
    copies: int = 0


def at_time_zero(blueprint: Blueprint, placed: list[Placement], supply: Supply, states: int) -> Sim:
    layout = blueprint.layout
    late = layout.slotted == "late_arrival"

    def rank(event: int) -> int:
        return -1 if late and event == Event.ARRIVAL else event

    timers = [timer for timer in _timers(blueprint, placed, supply) if timer.due < math.inf]
    timers.sort(key=lambda timer: (timer.due + rank(timer.event) * blueprint.tie, timer.event))
    tokens = np.zeros(len(timers), records.TOKEN)
    if timers:
        columns = ("due", "event", "target", "group", "copies")
        for name, values in zip(columns, zip(*timers, strict=True), strict=True):
            tokens[name] = values
    tokens["cell"] = np.maximum(tokens["target"], 0) * len(blueprint.groups) + tokens["group"]
    ranks = np.array([rank(timer.event) for timer in timers], dtype=np.int64)
    tokens["precedence"] = (ranks << 56) + np.arange(len(timers))
    calendar = new_calendar(tokens, np.arange(len(timers)), tokens["due"] + ranks * blueprint.tie)

    control = np.zeros(1, records.CONTROL)
    for name in ("free", "moving", "leaving", "batch", "unsettled"):
        control[name] = NONE
    control["timers"] = control["tickets"] = len(timers)
    control["chores"] = np.count_nonzero(blueprint.stations["shift_count"])
    control["tie"], control["states"] = blueprint.tie, max(states, 1)
    control["least_free"] = (
        blueprint.stations["desks"][blueprint.stations["forks"]].max(initial=0) + 4
    )
    control["slotted"], control["late_arrivals"] = bool(layout.slotted), late
    control["one_station"] = layout.is_queue
    levels = 1 + len(blueprint.groups) + len(blueprint.stations) + len(blueprint.cells)
    sim = Sim(
        control=control,
        tokens=tokens,
        calendar=calendar,
        stations=blueprint.stations.copy(),
        desks=blueprint.desks.copy(),
        servers=blueprint.servers.copy(),
        cells=blueprint.cells.copy(),
        groups=blueprint.groups,
        tallies=np.zeros(len(blueprint.cells) + len(blueprint.groups), records.TALLY),
        levels=np.zeros(levels, records.LEVEL),
        state_times=np.zeros(levels * (max(states, 1) + 1)),
        sources=supply.sources,
        variates=supply.variates,
        table=blueprint.table,
        stays=np.empty(LOG_SIZE, records.STAY),
    )
    # Idle servers leave on vacation at once, but not before their first shift or customers.
    awaited = sim.stations["shift_count"] > 0
    for station in {placement.station for placement in placed if placement.station is not None}:
        awaited[station] |= sim.stations["dispatch"][station] == Dispatch.SHARED
    unsettle_desks(sim, ~awaited)
    return sim


def _timers(blueprint: Blueprint, placed: list[Placement], supply: Supply) -> Iterator[Timer]:
    for station in np.flatnonzero(blueprint.stations["shift_count"]).tolist():
        yield Timer(0.0, Event.SHIFT, station)
    for at, group, customers in placed:
        yield Timer(0.0, Event.PLACEMENT, OUT if at is None else at, group, customers)
    for cell in blueprint.cells[blueprint.cells["arrivals"] != NONE]:
        yield Timer(supply.take(cell["arrivals"]), Event.ARRIVAL, cell["station"], cell["group"])
