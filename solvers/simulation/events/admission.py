"""A customer at the door of a station: it is admitted, or it is lost."""

import math

from solvers.simulation.events.calendar import schedule
from solvers.simulation.events.cycles import drop_out
from solvers.simulation.events.dispatch import choose_desk
from solvers.simulation.events.draws import draw
from solvers.simulation.events.fork_join import fork
from solvers.simulation.events.inlining import inline
from solvers.simulation.events.records import NONE, UNDECIDED, Dispatch, Event, Order, Record, Sim
from solvers.simulation.events.routing import is_full
from solvers.simulation.events.service import has_free_server, seize
from solvers.simulation.events.tallies import class_tally, count_at_station, enter_system, log_loss
from solvers.simulation.events.tokens import next_ticket
from solvers.simulation.events.waiting import line_up


@inline
def offer(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    station = sim.stations[token.target]
    token.cell = token.target * len(sim.groups) + token.group
    cell, whole_way = sim.cells[token.cell], sim.tallies[class_tally(sim, token.group)]
    sim.tallies[token.cell].offered += 1
    whole_way.offered += not token.inside
    lost = not token.placed and (token.turned_away or _balks(sim, station) or is_full(station))
    # A customer from outside has its service time even if lost, which keeps like runs in step.
    draws = not lost or not (token.inside or sim.control[0].given_times)
    if draws and not station.forks:
        token.demand = token.remaining = draw(sim, cell.service)
    token.placed = False
    if lost:
        sim.tallies[token.cell].lost += 1
        whole_way.lost += 1
        if sim.control[0].given_times:
            log_loss(sim, token)
        drop_out(sim, index, False)
    else:
        _admit(sim, index, station, cell)


@inline
def _balks(sim: Sim, station: Record) -> bool:
    if station.balks == NONE:
        return False
    if station.discouraged:
        return draw(sim, station.balks) * (station.present + 1) > 1
    joining = sim.table[station.balking + min(station.present, station.balking_count - 1)]
    return draw(sim, station.balks) > joining


@inline
def _admit(sim: Sim, index: int, station: Record, cell: Record) -> None:
    token, now = sim.tokens[index], sim.control[0].now
    if not token.inside:
        enter_system(sim, index)
    token.arrived, token.started, token.waited = now, math.inf, 0.0
    token.target, token.desk, token.server = UNDECIDED, NONE, NONE
    token.ticket, token.ordinal = next_ticket(sim), station.admitted
    station.admitted += 1
    station.fresh |= station.present == 0
    count_at_station(sim, token.cell, 1)
    deadline = math.inf if cell.patience == NONE else now + draw(sim, cell.patience)
    desk = station.first_desk
    if station.dispatch != Dispatch.SHARED:
        desk = choose_desk(sim, station, token.demand)
    if _starts_at_once(sim, station, sim.desks[desk]):
        token.desk = desk
        seize(sim, index)
        return
    schedule(sim, index, Event.ABANDONMENT.value, deadline)
    if station.forks:
        fork(sim, index, station)
    else:
        line_up(sim, index, desk)


@inline
def _starts_at_once(sim: Sim, station: Record, desk: Record) -> bool:
    """Whether a newcomer, if it lined up, would be served in the very next step."""
    control = sim.control[0]
    if station.forks or station.picks_first or station.order == Order.RANDOM:
        return False
    if control.slotted or control.given_times or control.batch != NONE or control.leaving != NONE:
        return False
    # A desk that is settled and has a free server has no line.
    return not desk.unsettled and station.blocked_line == NONE and has_free_server(sim, desk)
