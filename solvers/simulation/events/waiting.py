"""A desk's line, in the order of its discipline."""

from solvers.simulation.events import lines
from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import inline
from solvers.simulation.events.records import NONE, Order, Record, Sim, Stage
from solvers.simulation.events.service import has_free_server
from solvers.simulation.events.tallies import set_stage
from solvers.simulation.events.tokens import link, unlink, unsettle


@inline
def line_up(sim: Sim, index: int, desk_index: int) -> None:
    """Have a token wait. It keeps its ticket, and so its place among its equals."""
    token, desk = sim.tokens[index], sim.desks[desk_index]
    station = sim.stations[desk.station]
    set_stage(sim, index, Stage.WAITING.value)
    token.desk, token.key = desk_index, 0.0
    if station.order == Order.LCFS or station.order == Order.LCFS_PREEMPTIVE:
        token.key = -token.ticket
    elif station.order == Order.RANDOM:
        # In a race of exponential times from now, everyone waiting is as likely to win.
        token.key = desk.race + draw(sim, desk.shuffle)
    elif station.order >= Order.SHORTEST_JOB:
        token.key = token.remaining
    elif station.order >= Order.PRIORITY:
        token.key = sim.groups[token.group].priority
    _join(sim, index, desk, station)
    desk.waiting += 1
    desk.queued_work += token.remaining
    if station.jockeying:
        desk.queued = link(sim, desk.queued, index)
    if station.watched or has_free_server(sim, desk):
        unsettle(sim, desk_index)


@inline
def _join(sim: Sim, index: int, desk: Record, station: Record) -> None:
    """A token's place is most often just behind the last who came, or the last of its class."""
    token = sim.tokens[index]
    cell = sim.cells[token.cell]
    last = desk.last if station.order == Order.FCFS else cell.last
    desk.last = cell.last = index
    if last != NONE and (last != index) & _waits_at(sim.tokens[last], token.desk):
        desk.line = lines.join_behind(sim, desk.line, index, last)
    else:
        desk.line = lines.join(sim, desk.line, index)


@inline
def _waits_at(token: Record, desk_index: int) -> bool:
    return (token.stage == Stage.WAITING) & (token.desk == desk_index)


@inline
def step_out(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    desk = sim.desks[token.desk]
    desk.line = lines.leave(sim, desk.line, index)
    desk.waiting -= 1
    desk.queued_work = 0.0 if desk.line == NONE else desk.queued_work - token.remaining
    if sim.stations[desk.station].jockeying:
        desk.queued = unlink(sim, desk.queued, index)
    unsettle(sim, token.desk)


@inline
def call_next(sim: Sim, desk_index: int) -> int:
    """Take the head of a line."""
    desk = sim.desks[desk_index]
    index = desk.line
    step_out(sim, index)
    if sim.stations[desk.station].order == Order.RANDOM:
        desk.race = 0.0 if desk.line == NONE else sim.tokens[index].key
    return index
