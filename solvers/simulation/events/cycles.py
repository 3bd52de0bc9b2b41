"""What follows when a customer's way through the network ends, or is cut short."""

from solvers.simulation.events.calendar import is_due_now, schedule
from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, OUT, Event, Order, Rule, Sim
from solvers.simulation.events.routing import pick_target, set_out
from solvers.simulation.events.service import has_free_server, seize
from solvers.simulation.events.tallies import class_tally, leave_system
from solvers.simulation.events.tokens import discard
from solvers.simulation.events.waiting import call_next


@inline
def go_on(sim: Sim, index: int) -> None:
    """Send a served customer who has left its station on to its target."""
    control, token = sim.control[0], sim.tokens[index]
    group = sim.groups[token.group]
    if token.target == OUT or token.closes:
        sim.tallies[class_tally(sim, token.group)].completed += 1
        leave_system(sim, index, False)
        control.count += group.closed and not group.is_source
    if token.target == OUT:
        discard(sim, index)
    elif token.closes and group.think != NONE:
        think(sim, index)
    elif is_due_now(sim, Event.TRANSFER.value) and _may_pause(sim, index):
        schedule(sim, index, Event.TRANSFER.value, control.now)
    else:
        station = sim.cells[token.cell].station
        order = sim.stations[station].order
        if token.target == station and (order == Order.LCFS or order == Order.RANDOM):
            _call_those_waiting(sim, index)
        control.moving = index


@outline
def _call_those_waiting(sim: Sim, index: int) -> None:
    """Fill the servers that a customer has left, before it comes back to the same station.

    Under LCFS it would otherwise always take its own server again, and starve the line.
    """
    token = sim.tokens[index]
    station = sim.stations[token.target]
    first = station.first_desk if station.forks else token.desk
    for desk in range(first, first + (station.desks if station.forks else 1)):
        if sim.desks[desk].line != NONE and has_free_server(sim, sim.desks[desk]):
            seize(sim, call_next(sim, desk))


@inline
def _may_pause(sim: Sim, index: int) -> bool:
    """Not on the way back to the same station, or to a place that blocking has kept for it."""
    token = sim.tokens[index]
    returns = token.target == sim.cells[token.cell].station
    return not returns and sim.stations[token.target].rule == Rule.REJECT


@outline
def drop_out(sim: Sim, index: int, abandoned: bool) -> None:
    """A customer who is lost or has abandoned leaves, or if its class is closed starts afresh."""
    token = sim.tokens[index]
    group = sim.groups[token.group]
    if token.inside:
        leave_system(sim, index, abandoned)
    if group.closed:
        sim.control[0].count += not group.is_source
        aim_at_new_cycle(sim, index)
        think(sim, index)
    else:
        discard(sim, index)


@outline
def aim_at_new_cycle(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    group = sim.groups[token.group]
    if group.itinerary != NONE:
        set_out(sim, index, 0)
    else:
        token.cell = group.reference * len(sim.groups) + token.group
        pick_target(sim, index)


@outline
def think(sim: Sim, index: int) -> None:
    time = draw(sim, sim.groups[sim.tokens[index].group].think)
    schedule(sim, index, Event.THOUGHT.value, sim.control[0].now + time)
