"""Servers who come on and go off duty. One who is serving stays until its customer has left."""

import math

from solvers.simulation.events.calendar import schedule
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import Dispatch, Event, Order, Policy, Record, Sim
from solvers.simulation.events.tokens import unsettle
from solvers.simulation.events.vacations import wake


@outline
def change_shift(sim: Sim, index: int) -> None:
    """The table holds each shift's count and length. The token counts the shifts in `stops`."""
    token = sim.tokens[index]
    station = sim.stations[token.target]
    entry = station.shifts + 2 * (token.stops % station.shift_count)
    station.on_duty = int(sim.table[entry])
    for number in range(station.desks):
        desk = sim.desks[station.first_desk + number]
        shared = station.dispatch == Dispatch.SHARED
        desk.on_duty = station.on_duty if shared else int(number < station.on_duty)
        if station.policy == Policy.MULTIPLE or station.policy == Policy.SINGLE:
            wake(sim, desk, max(desk.on_duty - desk.awake - desk.away, 0))
        unsettle(sim, station.first_desk + number)
    if station.named_servers:
        _count_overtime(sim, station)
    token.stops += 1
    sim.control[0].chores -= sim.table[entry + 1] == math.inf
    schedule(sim, index, Event.SHIFT.value, token.due + sim.table[entry + 1])


@inline
def _count_overtime(sim: Sim, station: Record) -> None:
    """Where servers differ, it is the last listed who go, and not the first to be free."""
    desk = sim.desks[station.first_desk]
    desk.overtime = 0
    for place in range(station.first_server, station.first_server + station.servers):
        desk.overtime += sim.servers[place].busy and sim.servers[place].number >= station.on_duty


@outline
def count_staff(sim: Sim, desk: Record) -> None:
    """Credit the server-time so far, overtime included, and note who is there now."""
    now = sim.control[0].now
    desk.staffed_time += desk.staffed * (now - desk.staffed_since)
    sharing = sim.stations[desk.station].order == Order.PROCESSOR_SHARING
    desk.staffed = max(desk.on_duty + desk.overtime, desk.blocked if sharing else desk.busy)
    desk.staffed_since = now
