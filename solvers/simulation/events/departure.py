"""The end of a visit: completion, blocking, repetition, multiplication and abandonment."""

import math

from solvers.simulation.events.calendar import is_due_now, schedule
from solvers.simulation.events.cycles import drop_out, go_on
from solvers.simulation.events.draws import draw
from solvers.simulation.events.fork_join import finish_part, fork, vacate
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, UNDECIDED, Event, Rule, Sim, Stage
from solvers.simulation.events.routing import is_barred, pick_target
from solvers.simulation.events.service import begin, block, owner_of, stop
from solvers.simulation.events.tallies import (
    count_at_station,
    count_in_system,
    credit,
    end_stay,
    leave_system,
)
from solvers.simulation.events.tokens import discard, new_token


@inline
def complete(sim: Sim, index: int) -> None:
    stop(sim, index)
    if sim.tokens[index].parent != NONE and not finish_part(sim, index):
        return
    owner = owner_of(sim, index)
    token = sim.tokens[owner]
    station = sim.stations[sim.cells[token.cell].station]
    # One who is served again has its copies already.
    if not token.copies:
        token.copies = 1
        if station.copy != NONE:
            token.copies = math.floor(station.multiplication + draw(sim, station.copy))
    if token.copies:
        sim.control[0].leaving = owner
    else:
        _end_visit(sim, owner, False)
        leave_system(sim, owner, False)
        discard(sim, owner)


@inline
def forward(sim: Sim, index: int) -> None:
    """Send on a served customer, or the next of its copies, if its destination allows."""
    token = sim.tokens[index]
    if token.target == UNDECIDED:
        pick_target(sim, index)
    if is_barred(sim, index) and sim.stations[token.target].rule != Rule.REJECT:
        if sim.stations[token.target].rule < Rule.REPEAT_RANDOM:
            block(sim, index, token.target, Stage.BLOCKED.value)
        elif is_due_now(sim, Event.ABANDONMENT.value):
            schedule(sim, index, Event.TRANSFER.value, sim.control[0].now)
        else:
            _repeat(sim, index)
        return
    token.copies -= 1
    if token.copies:
        sim.control[0].leaving = index
        index = _copy(sim, index)
    else:
        _end_visit(sim, index, False)
    go_on(sim, index)


@outline
def _repeat(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    cell = sim.cells[token.cell]
    by_chance = not cell.follows_sequence and sim.groups[token.group].itinerary == NONE
    if by_chance and sim.stations[token.target].rule == Rule.REPEAT_RANDOM:
        token.target = UNDECIDED
    if sim.stations[cell.station].forks:
        vacate(sim, index)
        fork(sim, index, sim.stations[cell.station])
    else:
        if not sim.control[0].given_times:
            token.demand = token.remaining = draw(sim, cell.service)
        sim.desks[token.desk].blocked -= 1
        begin(sim, index)


@outline
def _copy(sim: Sim, index: int) -> int:
    """A new customer with this one's past and target."""
    copy_index = new_token(sim)
    token, copy = sim.tokens[index], sim.tokens[copy_index]
    credit(sim, index)
    copy.group, copy.target, token.target = token.group, token.target, UNDECIDED
    copy.cell, copy.inside, copy.entered = token.cell, True, token.entered
    copy.desk = token.desk
    copy.total_waited = token.total_waited + token.waited
    copy.delayed = token.delayed or token.started > token.arrived
    count_in_system(sim, copy.group, 1)
    return copy_index


@outline
def abandon(sim: Sim, index: int) -> None:
    _end_visit(sim, index, True)
    drop_out(sim, index, True)


@inline
def _end_visit(sim: Sim, index: int, abandoned: bool) -> None:
    token = sim.tokens[index]
    vacate(sim, index)
    delayed = token.started > token.arrived
    sim.tallies[token.cell].completed += not abandoned
    end_stay(sim, token.cell, token, token.arrived, token.waited, delayed, abandoned)
    token.total_waited += token.waited
    token.delayed |= delayed
    count_at_station(sim, token.cell, -1)
