"""Taking a server, being served, and giving the server up."""

from solvers.simulation.events import lines
from solvers.simulation.events.calendar import cancel, schedule
from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import either, inline, outline
from solvers.simulation.events.pace import load_pace, start_sharing, stop_sharing
from solvers.simulation.events.records import (
    NONE,
    UNDECIDED,
    Event,
    Order,
    Record,
    Rule,
    Sim,
    Stage,
)
from solvers.simulation.events.routing import is_barred, pick_target
from solvers.simulation.events.tallies import set_stage
from solvers.simulation.events.tokens import link, next_ticket, unlink, unsettle


@inline
def has_free_server(sim: Sim, desk: Record) -> bool:
    sharing = sim.stations[desk.station].order == Order.PROCESSOR_SHARING
    return (desk.blocked if sharing else desk.busy) < min(desk.on_duty + desk.overtime, desk.awake)


@inline
def owner_of(sim: Sim, index: int) -> int:
    """The customer whose sub-job this is, or else the token itself."""
    parent = sim.tokens[index].parent
    return index if parent == NONE else parent


@inline
def seize(sim: Sim, index: int) -> None:
    """Give a server to a token that has left the line. It may have to wait there for room."""
    token, owner = sim.tokens[index], owner_of(sim, index)
    desk = sim.desks[token.desk]
    station = sim.stations[desk.station]
    desk.busy += 1
    if station.named_servers and station.order != Order.PROCESSOR_SHARING:
        token.server = _fastest_free(sim, station)
        sim.servers[token.server].busy = True
    if station.fresh and station.first_service != NONE:
        token.demand = token.remaining = draw(sim, station.first_service)
    station.fresh = False
    if station.picks_first:
        if sim.tokens[owner].target == UNDECIDED:
            pick_target(sim, owner)
        target = sim.tokens[owner].target
        if is_barred(sim, owner) and sim.stations[target].rule == Rule.BEFORE_SERVICE:
            block(sim, index, target, Stage.HELD.value)
            return
    begin(sim, index)


@inline
def _fastest_free(sim: Sim, station: Record) -> int:
    place = station.first_server
    while sim.servers[place].busy or sim.servers[place].number >= station.on_duty:
        place += 1
    return place


@inline
def begin(sim: Sim, index: int) -> None:
    """Start or resume the service of a token that has a server."""
    token, now = sim.tokens[index], sim.control[0].now
    desk = sim.desks[token.desk]
    station = sim.stations[desk.station]
    token.started = either(now < token.started, now, token.started)
    if token.parent != NONE:
        parent = sim.tokens[token.parent]
        parent.started = min(parent.started, now)
        cancel(sim, token.parent)
    if station.watched:
        desk.serving = link(sim, desk.serving, index)
        unsettle(sim, token.desk)
    if station.order == Order.PROCESSOR_SHARING:
        cancel(sim, index)
        set_stage(sim, index, Stage.SHARING.value)
        start_sharing(sim, index)
        return
    set_stage(sim, index, Stage.SERVING.value)
    speed = sim.servers[token.server].speed if station.named_servers else desk.speed
    token.pace = speed * load_pace(sim, station)
    schedule(sim, index, Event.COMPLETION.value, now + token.remaining / token.pace)


@inline
def stop(sim: Sim, index: int) -> None:
    """End the service of a token. It holds its server until `release`."""
    token = sim.tokens[index]
    desk = sim.desks[token.desk]
    if token.stage == Stage.SHARING:
        stop_sharing(sim, index)
    cancel(sim, index)
    if sim.stations[desk.station].watched:
        desk.serving = unlink(sim, desk.serving, index)
    set_stage(sim, index, Stage.JOINING.value)
    desk.blocked += 1
    unsettle(sim, token.desk)


@inline
def release(sim: Sim, index: int) -> None:
    """Free the server that a token holds without being served."""
    token = sim.tokens[index]
    desk = sim.desks[token.desk]
    set_stage(sim, index, Stage.ELSEWHERE.value)
    desk.busy -= 1
    desk.blocked -= 1
    if token.server != NONE:
        sim.servers[token.server].busy = False
        desk.overtime -= sim.servers[token.server].number >= desk.on_duty
    unsettle(sim, token.desk)


@outline
def block(sim: Sim, index: int, target: int, stage: int) -> None:
    """Have a token wait for room at a station. Those who have been served go first."""
    token, station = sim.tokens[index], sim.stations[target]
    if token.stage != Stage.ELSEWHERE:
        set_stage(sim, index, stage)
    if stage == Stage.HELD:
        sim.desks[token.desk].blocked += 1
    token.key = stage == Stage.HELD
    token.ticket, token.queued_as = next_ticket(sim), token.ticket
    station.blocked_line = lines.join(sim, station.blocked_line, index)


@outline
def unblock(sim: Sim, index: int, target: int) -> None:
    token, station = sim.tokens[index], sim.stations[target]
    station.blocked_line = lines.leave(sim, station.blocked_line, index)
    token.ticket = token.queued_as
