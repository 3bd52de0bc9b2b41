"""A line for each server: which one a customer joins, and when it moves to another."""

import math

from solvers.simulation.events.draws import draw
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.pace import work_left
from solvers.simulation.events.records import NONE, Dispatch, Record, Sim
from solvers.simulation.events.waiting import line_up, step_out


@outline
def choose_desk(sim: Sim, station: Record, demand: float) -> int:
    """Among the servers on duty, or the first if none is. Ties go to the first listed."""
    first, count = station.first_desk, max(station.on_duty, 1)
    if station.dispatch == Dispatch.ROUND_ROBIN:
        station.dispatched += 1
        return first + (station.dispatched - 1) % count
    if station.dispatch >= Dispatch.TWO_CHOICES:
        one = int(draw(sim, station.choice) * count)
        if station.dispatch == Dispatch.RANDOM:
            return first + one
        other = (one + 1 + int(draw(sim, station.choice) * (count - 1))) % count
        shorter = _length(sim.desks[first + other]) < _length(sim.desks[first + one])
        return first + (other if shorter else one)
    best, least = first, math.inf
    for index in range(first, first + count):
        desk = sim.desks[index]
        if station.dispatch == Dispatch.SHORTEST_QUEUE:
            cost = float(_length(desk))
        else:
            own = demand if station.dispatch == Dispatch.SHORTEST_RESPONSE else 0.0
            cost = (_backlog(sim, desk) + own) / desk.speed
        if cost < least - sim.control[0].tie:
            best, least = index, cost
    return best


@inline
def _length(desk: Record) -> int:
    return desk.waiting + desk.busy


@inline
def _backlog(sim: Sim, desk: Record) -> float:
    work, index = desk.queued_work, desk.serving
    while index != NONE:
        work += work_left(sim, index)
        index = sim.tokens[index].after
    return work


@outline
def move_one(sim: Sim, desk_index: int) -> bool:
    """Empty a line whose server is off duty, or let someone jockey. False if no one moves."""
    desk = sim.desks[desk_index]
    station = sim.stations[desk.station]
    if desk.line != NONE and not desk.on_duty and desk_index != station.first_desk:
        index = desk.line
        target = choose_desk(sim, station, sim.tokens[index].remaining)
    elif station.jockeying:
        index, target = _jockey(sim, station)
    else:
        return False
    if index != NONE:
        step_out(sim, index)
        line_up(sim, index, target)
    return index != NONE


@outline
def _jockey(sim: Sim, station: Record) -> tuple[int, int]:
    """The last to join the longest line, and the shortest line, if they differ by two or more."""
    longest, shortest = NONE, station.first_desk
    for index in range(station.first_desk, station.first_desk + station.on_duty):
        desk = sim.desks[index]
        if _length(desk) < _length(sim.desks[shortest]):
            shortest = index
        if desk.waiting and (longest == NONE or _length(desk) > _length(sim.desks[longest])):
            longest = index
    if longest == NONE or _length(sim.desks[longest]) < _length(sim.desks[shortest]) + 2:
        return NONE, NONE
    return sim.desks[longest].queued, shortest
