"""The timers, in a tournament tree. Each token has at most one, and knows its slot.

The slots are the leaves, and node n holds the earlier of nodes 2n and 2n + 1. Every change replays
the same number of matches, and so has no branch for the processor to guess.
"""

import math

from solvers.simulation.events.inlining import either, inline, seldom
from solvers.simulation.events.records import NONE, Event, Record, Sim
from solvers.simulation.events.tokens import next_ticket

# A free slot's key is this times its number: later than any timer, and tied with no other.
NEVER = 1e290
# No step sets so many new timers.
SPARE_SLOTS = 3


@inline
def earliest(sim: Sim) -> Record:
    """Of the timers, if there is any."""
    return sim.calendar[1]


@inline
def schedule(sim: Sim, index: int, event: int, due: float) -> None:
    """Set a token's timer, in place of any that it has. One for infinity is never set."""
    control, token = sim.control[0], sim.tokens[index]
    token.event, token.due = event, due
    if due == math.inf:
        cancel(sim, index)
        return
    if token.slot == NONE:
        token.slot = sim.calendar[control.timers].free_slot
        control.timers += 1
        if seldom(2 * (control.timers + SPARE_SLOTS) > len(sim.calendar)):
            control.upkeep = True
    rank = -1 if control.late_arrivals and event >= Event.THOUGHT.value else event
    token.precedence = (rank << 56) + next_ticket(sim)
    # Times that differ by rounding alone still happen in the order of their events.
    key = due + rank * control.tie
    _replay(sim, token.slot, either(key < NEVER, key, NEVER), index)


@inline
def cancel(sim: Sim, index: int) -> None:
    control, token = sim.control[0], sim.tokens[index]
    slot = token.slot
    if slot == NONE:
        return
    token.slot = NONE
    control.timers -= 1
    sim.calendar[control.timers].free_slot = slot
    _replay(sim, slot, slot * NEVER, NONE)


@inline
def is_due_now(sim: Sim, last_event: int) -> bool:
    """Whether this event, or one that precedes it, has still to happen at this instant."""
    control = sim.control[0]
    if not control.timers:
        return False
    coming = sim.tokens[earliest(sim).token]
    return coming.due <= control.now + control.tie and coming.event <= last_event


@inline
def _replay(sim: Sim, node: int, key: float, index: int) -> None:
    """Put a timer in a slot, and play the matches from there to the root."""
    while node > 1:
        sim.calendar[node].key, sim.calendar[node].token = key, index
        rival = sim.calendar[node ^ 1]
        if seldom(rival.key == key):
            index = _first_of(sim, index, rival.token)
        else:
            index = either(rival.key < key, rival.token, index)
            key = either(rival.key < key, rival.key, key)
        node >>= 1
    sim.calendar[1].key, sim.calendar[1].token = key, index


@inline
def _first_of(sim: Sim, one: int, other: int) -> int:
    return either(sim.tokens[one].precedence < sim.tokens[other].precedence, one, other)
