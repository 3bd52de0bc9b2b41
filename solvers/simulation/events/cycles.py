"""What follows when a customer's way through the network ends, or is cut short."""

from solvers.kernels import inner
from solvers.simulation.events.calendar import schedule
from solvers.simulation.events.draws import draw
from solvers.simulation.events.records import NONE, OUT, Event, Sim
from solvers.simulation.events.routing import pick_target, set_out
from solvers.simulation.events.tallies import class_tally, leave_system
from solvers.simulation.events.tokens import discard


@inner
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
    else:
        control.moving = index


@inner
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


@inner
def aim_at_new_cycle(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    group = sim.groups[token.group]
    if group.itinerary != NONE:
        set_out(sim, index, 0)
    else:
        token.cell = group.reference * len(sim.groups) + token.group
        pick_target(sim, index)


@inner
def think(sim: Sim, index: int) -> None:
    time = draw(sim, sim.groups[sim.tokens[index].group].think)
    schedule(sim, index, Event.THOUGHT.value, sim.control[0].now + time)
