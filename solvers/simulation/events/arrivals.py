"""Where customers come from: outside, in batches or singly; a think time; or the start."""

from solvers.simulation.events.calendar import cancel, schedule
from solvers.simulation.events.cycles import aim_at_new_cycle, think
from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, OUT, Event, Rule, Sim, Stage
from solvers.simulation.events.routing import is_full, set_out
from solvers.simulation.events.service import block
from solvers.simulation.events.tallies import class_tally, enter_system, leave_system
from solvers.simulation.events.tokens import discard, new_token


@inline
def arrive(sim: Sim, index: int) -> None:
    """A stream's timer has run out. Its `copies` are the members of the batch still to come."""
    control, stream = sim.control[0], sim.tokens[index]
    if control.draining:
        cancel(sim, index)
        return
    station = sim.stations[stream.target]
    stream.copies = 1 if station.batch_size == NONE else int(draw(sim, station.batch_size))
    room = station.capacity - station.present
    stream.turned_away = station.whole_batches and stream.copies > room
    control.batch = index
    time = draw(sim, sim.cells[stream.cell].arrivals)
    due = time if sim.control[0].given_times else stream.due + time
    schedule(sim, index, Event.ARRIVAL.value, due)


@inline
def next_member(sim: Sim) -> None:
    """Bring in one customer of a batch, or of those present at the start."""
    control = sim.control[0]
    stream = sim.tokens[control.batch]
    stream.copies -= 1
    if not stream.copies:
        control.batch = NONE
    index = new_token(sim)
    token, group = sim.tokens[index], sim.groups[stream.group]
    token.group, token.target, token.turned_away = stream.group, stream.target, stream.turned_away
    token.placed = stream.event == Event.PLACEMENT
    control.count += not token.placed
    token.customer = control.customers
    control.customers += 1
    if token.target == OUT:
        token.placed = False
        aim_at_new_cycle(sim, index)
        think(sim, index)
        return
    if group.itinerary != NONE:
        set_out(sim, index, stream.target)
        token.target = stream.target if token.placed else token.target
    if token.target == OUT:
        _pass_by(sim, index)
    else:
        control.moving = index


@outline
def _pass_by(sim: Sim, index: int) -> None:
    """With under one visit to each customer, some make none."""
    tally = sim.tallies[class_tally(sim, sim.tokens[index].group)]
    tally.offered += 1
    tally.completed += 1
    enter_system(sim, index)
    leave_system(sim, index, False)
    discard(sim, index)


@outline
def end_thought(sim: Sim, index: int) -> None:
    """At a full station, blocking holds a thinker back, and repetition has it think again."""
    control, token = sim.control[0], sim.tokens[index]
    station, group = sim.stations[token.target], sim.groups[token.group]
    if group.is_source and control.draining:
        return
    control.count += group.is_source
    if not is_full(station) or station.rule == Rule.REJECT:
        control.moving = index
    elif station.rule < Rule.REPEAT_RANDOM:
        block(sim, index, token.target, Stage.BLOCKED.value)
    else:
        if station.rule == Rule.REPEAT_RANDOM:
            aim_at_new_cycle(sim, index)
        think(sim, index)
