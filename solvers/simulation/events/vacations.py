"""Servers that are away: on vacation, setting up, or switched off below a threshold."""

from solvers.simulation.events.calendar import cancel, schedule
from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import UNLIMITED, Event, Policy, Record, Sim
from solvers.simulation.events.tokens import discard, link, new_token, unlink, unsettle


@outline
def tend(sim: Sim, desk_index: int) -> bool:
    """Make one change to the servers of a desk where no one more can start. False if none."""
    desk = sim.desks[desk_index]
    station = sim.stations[desk.station]
    if station.policy == Policy.THRESHOLD:
        return _switch(sim, station, desk)
    idle = max(desk.awake - desk.busy, 0)
    desk.rested = min(desk.rested, idle, max(desk.on_duty - desk.busy - desk.away, 0))
    if station.policy == Policy.SETUP:
        desk.awake -= idle
        wanted = max(min(desk.waiting + desk.busy, desk.on_duty) - desk.awake, 0)
        if desk.away > wanted:
            _end_absence(sim, desk.absences)
            return True
        if desk.away == wanted:
            return False
    elif idle > desk.rested:
        desk.awake -= 1
        if desk.awake + desk.away >= desk.on_duty:
            return True
    else:
        return False
    index = new_token(sim)
    sim.tokens[index].desk = desk_index
    desk.away += 1
    sim.control[0].chores += 1
    desk.absences = link(sim, desk.absences, index)
    schedule(sim, index, Event.RETURN.value, sim.control[0].now + draw(sim, station.absence))
    return True


@inline
def _switch(sim: Sim, station: Record, desk: Record) -> bool:
    if desk.awake:
        changed, awake = station.present == 0, 0
    else:
        changed, awake = station.present >= station.threshold, UNLIMITED
    if changed:
        for index in range(station.first_desk, station.first_desk + station.desks):
            sim.desks[index].awake = awake
            unsettle(sim, index)
    return changed


@outline
def come_back(sim: Sim, index: int) -> None:
    desk_index = sim.tokens[index].desk
    desk = sim.desks[desk_index]
    _end_absence(sim, index)
    # A server whose shift has ended meanwhile goes home instead.
    if desk.awake + desk.away < desk.on_duty:
        wake(sim, desk, 1)
    unsettle(sim, desk_index)


@inline
def wake(sim: Sim, desk: Record, count: int) -> None:
    desk.awake += count
    if sim.stations[desk.station].policy == Policy.SINGLE:
        desk.rested += count


@outline
def _end_absence(sim: Sim, index: int) -> None:
    desk = sim.desks[sim.tokens[index].desk]
    desk.away -= 1
    sim.control[0].chores -= 1
    desk.absences = unlink(sim, desk.absences, index)
    cancel(sim, index)
    discard(sim, index)
