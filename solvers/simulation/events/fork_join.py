"""A customer who becomes one sub-job for each branch, and goes on when the last has ended."""

from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, Record, Sim, Stage
from solvers.simulation.events.service import release, unblock
from solvers.simulation.events.tallies import set_stage
from solvers.simulation.events.tokens import discard, new_token
from solvers.simulation.events.waiting import line_up, step_out


@outline
def fork(sim: Sim, index: int, station: Record) -> None:
    parent = sim.tokens[index]
    set_stage(sim, index, Stage.WAITING.value)
    parent.parts_left, parent.parts_active = station.desks, 0
    for desk in range(station.first_desk, station.first_desk + station.desks):
        part_index = new_token(sim)
        part = sim.tokens[part_index]
        part.parent, part.next_part, parent.next_part = index, parent.next_part, part_index
        part.group, part.cell, part.ticket = parent.group, parent.cell, parent.ticket
        part.demand = part.remaining = draw(sim, sim.desks[desk].service)
        line_up(sim, part_index, desk)


@outline
def finish_part(sim: Sim, index: int) -> bool:
    """Whether this sub-job was the last. The last holds its server until its customer leaves."""
    part = sim.tokens[index]
    parent = sim.tokens[part.parent]
    parent.parts_left -= 1
    if parent.parts_left and sim.stations[sim.cells[part.cell].station].synchronized:
        release(sim, index)
    return parent.parts_left == 0


@inline
def vacate(sim: Sim, index: int) -> None:
    """Give up whatever place in a line or server a customer and its sub-jobs have."""
    token = sim.tokens[index]
    if token.next_part == NONE:
        _withdraw(sim, index, token.target)
    while token.next_part != NONE:
        part = token.next_part
        token.next_part = sim.tokens[part].next_part
        _withdraw(sim, part, token.target)
        discard(sim, part)
    set_stage(sim, index, Stage.ELSEWHERE.value)


@inline
def _withdraw(sim: Sim, index: int, target: int) -> None:
    stage = sim.tokens[index].stage
    if stage == Stage.HELD:
        unblock(sim, index, target)
    if stage == Stage.WAITING:
        step_out(sim, index)
    elif stage != Stage.ELSEWHERE:
        release(sim, index)
