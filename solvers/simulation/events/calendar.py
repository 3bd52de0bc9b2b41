"""The timers, in a binary heap. Each token has at most one, and knows its slot."""

import math

from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, Event, Sim
from solvers.simulation.events.tokens import next_ticket


@inline
def schedule(sim: Sim, index: int, event: int, due: float) -> None:
    """Set a token's timer, in place of any that it has. One for infinity is never set."""
    control, token = sim.control[0], sim.tokens[index]
    token.event, token.due = event, due
    if due == math.inf:
        cancel(sim, index)
        return
    rank = -1 if control.late_arrivals and event >= Event.THOUGHT.value else event
    slot = token.slot
    if slot == NONE:
        slot = control.timers
        control.timers += 1
    # Times that differ by rounding alone still happen in the order of their events.
    _place(sim, slot, due + rank * control.tie, (rank << 56) + next_ticket(sim), index)


@inline
def cancel(sim: Sim, index: int) -> None:
    control, token = sim.control[0], sim.tokens[index]
    slot = token.slot
    if slot == NONE:
        return
    token.slot = NONE
    control.timers -= 1
    if slot < control.timers:
        last = sim.calendar[control.timers]
        _place(sim, slot, last.key, last.order, last.token)


@inline
def is_due_now(sim: Sim, last_event: int) -> bool:
    """Whether this event, or one that precedes it, has still to happen at this instant."""
    control = sim.control[0]
    if not control.timers:
        return False
    coming = sim.tokens[sim.calendar[0].token]
    return coming.due <= control.now + control.tie and coming.event <= last_event


@outline
def _place(sim: Sim, slot: int, key: float, order: int, index: int) -> None:
    """Fill a hole in the heap with a timer, moving the hole up or down to where that belongs."""
    calendar, size = sim.calendar, sim.control[0].timers
    while slot > 0:
        above = calendar[(slot - 1) >> 1]
        if above.key < key or (above.key == key and above.order < order):
            break
        _put(sim, slot, above.key, above.order, above.token)
        slot = (slot - 1) >> 1
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        left, right = calendar[child], calendar[min(child + 1, size - 1)]
        child += (right.key < left.key) | ((right.key == left.key) & (right.order < left.order))
        below = calendar[child]
        if key < below.key or (key == below.key and order < below.order):
            break
        _put(sim, slot, below.key, below.order, below.token)
        slot = child
    _put(sim, slot, key, order, index)


@inline
def _put(sim: Sim, slot: int, key: float, order: int, index: int) -> None:
    timer = sim.calendar[slot]
    timer.key, timer.order, timer.token = key, order, index
    sim.tokens[index].slot = slot
