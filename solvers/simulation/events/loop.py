"""The main loop. It finishes whatever is under way, settles every desk, then moves the clock."""

import math

from solvers.kernels import kernel_with
from solvers.simulation.events import arrivals, departure
from solvers.simulation.events.admission import offer
from solvers.simulation.events.by_reference import by_reference
from solvers.simulation.events.calendar import cancel, earliest
from solvers.simulation.events.dispatch import move_one
from solvers.simulation.events.inlining import inline, outline, seldom
from solvers.simulation.events.pace import follow_load, share_out
from solvers.simulation.events.preemption import preempt, victim
from solvers.simulation.events.records import (
    NONE,
    Dispatch,
    Event,
    Halt,
    Order,
    Policy,
    Record,
    Sim,
    Stage,
)
from solvers.simulation.events.routing import is_full
from solvers.simulation.events.service import begin, has_free_server, seize, unblock
from solvers.simulation.events.shifts import change_shift, count_staff
from solvers.simulation.events.tallies import credit
from solvers.simulation.events.vacations import come_back, tend
from solvers.simulation.events.waiting import call_next


@kernel_with(_nrt=False)
def run(state: Sim, most_steps: int) -> int:
    """Step until a limit in `control` is reached, or Python must see to the buffers."""
    if state.control[0].plain:
        return _take_steps(by_reference(state, True), most_steps)
    return _take_steps(by_reference(state, False), most_steps)


@inline
def _take_steps(sim: Sim, most_steps: int) -> int:
    control = sim.control[0]
    for step in range(most_steps):
        control.steps = step
        if seldom(control.upkeep):
            break
        if control.moving == NONE and control.leaving == NONE and control.batch == NONE:
            if control.unsettled != NONE and not (_more_this_slot(sim) or _more_to_place(sim)):
                _settle(sim)
                continue
            if control.unsettled == NONE and _has_reached_limit(sim):
                return Halt.REACHED.value
            if not _has_future(sim):
                return Halt.NOTHING_LEFT.value
            _fire(sim)
        _carry_on(sim)
    return Halt.UPKEEP.value


@kernel_with(_nrt=False)
def credit_all(state: Sim) -> None:
    """Bring the tallies up to now."""
    sim = by_reference(state, False)
    for index in range(len(sim.tokens)):
        credit(sim, index)
    for index in range(len(sim.desks)):
        count_staff(sim, sim.desks[index])


@inline
def _carry_on(sim: Sim) -> None:
    """Take the steps that are under way. One who is moving arrives before another sets off."""
    control = sim.control[0]
    if control.leaving != NONE and control.moving == NONE and not control.upkeep:
        index, control.leaving = control.leaving, NONE
        departure.forward(sim, index)
    elif control.batch != NONE and control.moving == NONE and not control.upkeep:
        arrivals.next_member(sim)
    if control.moving != NONE and not control.upkeep:
        index, control.moving = control.moving, NONE
        offer(sim, index)


@inline
def _more_this_slot(sim: Sim) -> bool:
    """In slotted time, servers choose only once everything at the boundary has happened."""
    control = sim.control[0]
    return control.slotted and control.timers > 0 and earliest(sim).key < control.now + 0.5


@inline
def _more_to_place(sim: Sim) -> bool:
    """In a trace, no service starts until everyone who is present at the start is in place."""
    control = sim.control[0]
    if not (control.given_times and control.timers):
        return False
    return sim.tokens[earliest(sim).token].event == Event.PLACEMENT


@inline
def _has_reached_limit(sim: Sim) -> bool:
    control = sim.control[0]
    if control.draining:
        return _passing_through(sim) == 0
    if not control.timers:
        return control.count >= control.most_count
    coming = sim.tokens[earliest(sim).token]
    if control.count < control.most_count:
        return coming.due > control.until + control.tie
    return not control.until_empty or (coming.event >= Event.THOUGHT and not sim.levels[0].present)


@inline
def _has_future(sim: Sim) -> bool:
    """Shifts and vacations alone keep a run going only for someone, or up to a given time."""
    control = sim.control[0]
    if control.timers > control.chores:
        return True
    needed = sim.levels[0].present > 0 or control.until < math.inf or control.unsettled != NONE
    return control.timers > 0 and needed


@outline
def _passing_through(sim: Sim) -> int:
    """The customers present who will leave for good, once no more are let in."""
    present = 0
    for index in range(len(sim.groups)):
        if sim.groups[index].is_source or not sim.groups[index].closed:
            present += sim.levels[1 + index if len(sim.groups) > 1 else 0].present
    return present


@inline
def _fire(sim: Sim) -> None:
    control, index = sim.control[0], earliest(sim).token
    token = sim.tokens[index]
    if token.due > control.now + control.tie:
        control.now = token.due
    if token.event == Event.ARRIVAL:
        # A stream sets its timer anew, so it keeps its slot.
        arrivals.arrive(sim, index)
        return
    cancel(sim, index)
    if token.event == Event.COMPLETION:
        departure.complete(sim, index)
    elif token.event == Event.THOUGHT:
        arrivals.end_thought(sim, index)
    elif token.event == Event.ABANDONMENT:
        departure.abandon(sim, index)
    elif token.event == Event.RETURN:
        come_back(sim, index)
    elif token.event == Event.SHIFT:
        change_shift(sim, index)
    elif token.event == Event.PLACEMENT:
        control.batch = index
    elif token.stage == Stage.ELSEWHERE:
        control.moving = index
    else:
        control.leaving = index


@inline
def _settle(sim: Sim) -> None:
    """Make one change at the first unsettled desk, or find that none is due."""
    control = sim.control[0]
    index = control.unsettled
    desk = sim.desks[index]
    station = sim.stations[desk.station]
    if station.blocked_line != NONE and not is_full(station):
        _let_in(sim, desk.station)
    elif (desk.line != NONE) & has_free_server(sim, desk):
        seize(sim, call_next(sim, index))
    elif not (station.watched and _adjust(sim, index, station)):
        control.unsettled, desk.unsettled = desk.next_unsettled, False
        if station.order == Order.PROCESSOR_SHARING:
            share_out(sim, desk)
        elif station.factor_count:
            follow_load(sim, desk)
        if station.shift_count:
            count_staff(sim, desk)


@inline
def _adjust(sim: Sim, index: int, station: Record) -> bool:
    desk = sim.desks[index]
    if station.preemptive and desk.line != NONE:
        displaced = victim(sim, desk)
        if displaced != NONE:
            preempt(sim, displaced)
            return True
    if station.dispatch != Dispatch.SHARED and move_one(sim, index):
        return True
    return station.policy != Policy.ALWAYS_ON and tend(sim, index)


@outline
def _let_in(sim: Sim, station: int) -> None:
    """There is room for the first who waits for it."""
    index = sim.stations[station].blocked_line
    token = sim.tokens[index]
    unblock(sim, index, station)
    if token.stage == Stage.HELD:
        sim.desks[token.desk].blocked -= 1
        begin(sim, index)
    elif token.stage == Stage.BLOCKED:
        sim.control[0].leaving = index
    else:
        sim.control[0].moving = index
