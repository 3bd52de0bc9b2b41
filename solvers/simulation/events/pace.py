"""Service whose speed changes on the way: load factors, and processor sharing.

A sharing desk keeps one clock, `progress`, of the work that each customer has been given. Only the
customer who will finish first has a timer.
"""

import math

from solvers.simulation.events import lines
from solvers.simulation.events.calendar import cancel, schedule
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, Event, Record, Sim, Stage


@inline
def load_pace(sim: Sim, station: Record) -> float:
    """The speed of each working server, under the station's load factors."""
    if not station.factor_count or not station.present:
        return 1.0
    factor = sim.table[station.factors + min(station.present, station.factor_count) - 1]
    return factor / min(station.present, max(station.on_duty, 1))


@inline
def work_left(sim: Sim, index: int) -> float:
    """Of a token that has a server."""
    token, now = sim.tokens[index], sim.control[0].now
    if token.stage == Stage.SHARING:
        desk = sim.desks[token.desk]
        return token.key - desk.progress - desk.pace * (now - desk.updated)
    return max(token.due - now, 0.0) * token.pace


@outline
def follow_load(sim: Sim, desk: Record) -> None:
    """Move the completions after the number present has changed."""
    pace, index = load_pace(sim, sim.stations[desk.station]), desk.serving
    while index != NONE:
        token = sim.tokens[index]
        if token.pace != pace:
            due = sim.control[0].now + work_left(sim, index) / pace
            token.pace = pace
            schedule(sim, index, Event.COMPLETION.value, due)
        index = token.after


@inline
def catch_up(sim: Sim, desk: Record) -> None:
    now = sim.control[0].now
    desk.progress += desk.pace * (now - desk.updated)
    desk.lag += desk.slowdown * (now - desk.updated)
    desk.updated = now


@outline
def start_sharing(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    desk = sim.desks[token.desk]
    catch_up(sim, desk)
    if desk.sharers == NONE:
        desk.progress = desk.lag = 0.0
    token.key, token.mark = desk.progress + token.remaining, desk.lag
    desk.sharers = lines.join(sim, desk.sharers, index)


@outline
def stop_sharing(sim: Sim, index: int) -> None:
    desk = sim.desks[sim.tokens[index].desk]
    desk.sharers = lines.leave(sim, desk.sharers, index)
    if desk.timed == index:
        desk.timed = NONE


@outline
def share_out(sim: Sim, desk: Record) -> None:
    """Set the pace for those now sharing, and the timer of the first to finish."""
    catch_up(sim, desk)
    if desk.timed != NONE and desk.timed != desk.sharers:
        cancel(sim, desk.timed)
    desk.timed = desk.sharers
    if desk.sharers == NONE:
        return
    sharing = desk.busy - desk.blocked
    working = max(min(sharing, min(desk.on_duty, desk.awake) - desk.blocked), 0)
    desk.slowdown = (sharing - working) / sharing
    desk.pace = _joint_speed(sim, desk, working) / sharing
    left = max(sim.tokens[desk.sharers].key - desk.progress, 0.0)
    due = sim.control[0].now + (left / desk.pace if left else 0.0)
    if desk.blocked and not working:
        due = math.inf
    schedule(sim, desk.sharers, Event.COMPLETION.value, due)


@inline
def _joint_speed(sim: Sim, desk: Record, working: int) -> float:
    """Of the fastest so many servers on duty."""
    station = sim.stations[desk.station]
    if not station.named_servers:
        return working * desk.speed * load_pace(sim, station)
    speed = 0.0
    for place in range(station.first_server, station.first_server + station.servers):
        if working and sim.servers[place].number < desk.on_duty:
            speed += sim.servers[place].speed
            working -= 1
    return speed
