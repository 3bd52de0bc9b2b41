"""Who is displaced when a better claim waits, and what becomes of its work."""

import math

from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.pace import work_left
from solvers.simulation.events.records import NONE, Order, Record, Sim
from solvers.simulation.events.service import release, stop
from solvers.simulation.events.waiting import line_up


@outline
def victim(sim: Sim, desk: Record) -> int:
    """The token in service that the head of the line should displace, if any."""
    order = sim.stations[desk.station].order
    if desk.busy > desk.on_duty + desk.overtime:
        return NONE
    found, worst, index = NONE, -math.inf, desk.serving
    # The list runs from the latest starter, who is taken of several equals.
    while index != NONE:
        token = sim.tokens[index]
        if order == Order.SHORTEST_REMAINING:
            key = work_left(sim, index) - sim.control[0].tie
        elif order == Order.LCFS_PREEMPTIVE:
            key = -float(token.ticket)
        else:
            key = sim.groups[token.group].priority
        if key > worst and _may_be_displaced(sim, token, desk):
            found, worst = index, key
        index = token.after
    return found if sim.tokens[desk.line].key < worst else NONE


@inline
def _may_be_displaced(sim: Sim, token: Record, desk: Record) -> bool:
    """Not if its service ends at this instant, or its server is past the end of its shift."""
    if token.due <= sim.control[0].now + sim.control[0].tie:
        return False
    return token.server == NONE or sim.servers[token.server].number < desk.on_duty


@outline
def preempt(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    restarts = sim.stations[sim.desks[token.desk].station].order == Order.PRIORITY_RESTART
    token.remaining = token.demand if restarts else work_left(sim, index)
    stop(sim, index)
    release(sim, index)
    line_up(sim, index, token.desk)
