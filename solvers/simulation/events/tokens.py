"""The pool of tokens, and the lists that they form."""

import math

from solvers.simulation.events.inlining import inline, seldom
from solvers.simulation.events.records import NONE, UNDECIDED, Sim, Stage


@inline
def new_token(sim: Sim) -> int:
    control = sim.control[0]
    index = control.free
    token = sim.tokens[index]
    control.free = token.after
    control.free_count -= 1
    if seldom(control.free_count < control.least_free):
        control.upkeep = True
    token.stage = Stage.ELSEWHERE.value
    token.slot = token.desk = token.server = token.parent = token.next_part = NONE
    token.target = UNDECIDED
    token.copies = 0
    token.started = math.inf
    token.inside = token.closes = token.turned_away = token.placed = False
    return index


@inline
def discard(sim: Sim, index: int) -> None:
    control, token = sim.control[0], sim.tokens[index]
    token.stage = Stage.ELSEWHERE.value
    token.after, control.free = control.free, index
    control.free_count += 1


@inline
def next_ticket(sim: Sim) -> int:
    sim.control[0].tickets += 1
    return sim.control[0].tickets


@inline
def link(sim: Sim, head: int, index: int) -> int:
    """Put a token at the head of a list, and return the new head."""
    token = sim.tokens[index]
    token.before, token.after = NONE, head
    if head != NONE:
        sim.tokens[head].before = index
    return index


@inline
def unlink(sim: Sim, head: int, index: int) -> int:
    """Take a token out of a list, and return the new head."""
    token = sim.tokens[index]
    if token.after != NONE:
        sim.tokens[token.after].before = token.before
    if index == head:
        return token.after
    sim.tokens[token.before].after = token.after
    return head


@inline
def unsettle(sim: Sim, index: int) -> None:
    """Note that a desk must be looked at before time moves on."""
    control, desk = sim.control[0], sim.desks[index]
    if not desk.unsettled:
        desk.unsettled = True
        desk.next_unsettled, control.unsettled = control.unsettled, index
