"""What is counted as customers come, change stage and go."""

from solvers.simulation.events.inlining import either, inline, outline, seldom
from solvers.simulation.events.records import NONE, Record, Sim, Stage


@inline
def set_stage(sim: Sim, index: int, stage: int) -> None:
    """Credit the time in a token's present stage, and begin another."""
    token = sim.tokens[index]
    before = token.stage
    credit(sim, index)
    token.stage = stage
    if token.parent != NONE:
        _follow_part(sim, token.parent, _is_active(stage) - _is_active(before))


@inline
def _is_active(stage: int) -> int:
    return int(stage == Stage.SERVING or stage == Stage.SHARING or stage == Stage.HELD)


@outline
def _follow_part(sim: Sim, index: int, change: int) -> None:
    """A forked customer does not wait while any of its sub-jobs is served, or held by blocking."""
    parent = sim.tokens[index]
    credit(sim, index)
    parent.parts_active += change
    parent.stage = Stage.SERVING.value if parent.parts_active else Stage.WAITING.value


@inline
def credit(sim: Sim, index: int) -> None:
    """Add the time since a token was last credited. A sub-job counts for its server alone."""
    token, now = sim.tokens[index], sim.control[0].now
    spent, token.since = now - token.since, now
    if token.stage == Stage.ELSEWHERE:
        return
    tally = sim.tallies[token.cell]
    waited = spent if token.stage == Stage.WAITING else 0.0
    if token.stage == Stage.SHARING:
        desk = sim.desks[token.desk]
        lag = desk.lag + desk.slowdown * (now - desk.updated)
        waited, token.mark = lag - token.mark, lag
    if token.parent == NONE:
        tally.present += spent
        tally.waiting += waited
        token.waited += waited
    if token.desk != NONE and token.stage >= Stage.HELD:
        tally.held += spent
    elif token.desk != NONE:
        tally.serving += spent - waited


@inline
def count_at_station(sim: Sim, cell: int, change: int) -> None:
    station, groups = sim.cells[cell].station, len(sim.groups)
    sim.stations[station].present += change
    if not sim.control[0].one_station:
        _change_level(sim, 1 + groups + station, change)
        if groups > 1:
            _change_level(sim, 1 + groups + len(sim.stations) + cell, change)


@inline
def count_in_system(sim: Sim, group: int, change: int) -> None:
    _change_level(sim, 0, change)
    if len(sim.groups) > 1:
        _change_level(sim, 1 + group, change)


@inline
def _change_level(sim: Sim, place: int, change: int) -> None:
    control, level = sim.control[0], sim.levels[place]
    state = either(level.present < control.states, level.present, control.states)
    sim.state_times[place * (control.states + 1) + state] += control.now - level.since
    level.since = control.now
    level.present += change


@inline
def end_stay(
    sim: Sim, place: int, token: Record, began: float, wait: float, delayed: bool, abandoned: bool
) -> None:
    """Count a stay at a station, or in the network."""
    control, tally = sim.control[0], sim.tallies[place]
    tally.stays += 1
    tally.waits += wait
    tally.responses += control.now - began
    tally.delayed += int(delayed)
    tally.abandoned += abandoned
    tally.served_waits += 0.0 if abandoned else wait
    if seldom(control.logging):
        stay = sim.stays[control.stays]
        stay.tally, stay.wait, stay.response = place, wait, control.now - began
        stay.arrived, stay.started, stay.departed = began, token.started, control.now
        stay.ordinal, stay.server, stay.desk = token.ordinal, token.server, token.desk
        _log(sim, token)


@inline
def log_loss(sim: Sim, token: Record) -> None:
    stay = sim.stays[sim.control[0].stays]
    stay.tally, stay.ordinal, stay.arrived = token.cell, NONE, sim.control[0].now
    _log(sim, token)


@inline
def _log(sim: Sim, token: Record) -> None:
    """Keep the stay that has just been written."""
    control = sim.control[0]
    sim.stays[control.stays].customer = token.customer
    control.stays += 1
    if control.stays + 4 > len(sim.stays):
        control.upkeep = True


@inline
def class_tally(sim: Sim, group: int) -> int:
    return len(sim.cells) + group


@inline
def enter_system(sim: Sim, index: int) -> None:
    token = sim.tokens[index]
    token.inside, token.delayed = True, False
    token.entered, token.total_waited = sim.control[0].now, 0.0
    count_in_system(sim, token.group, 1)


@inline
def leave_system(sim: Sim, index: int, abandoned: bool) -> None:
    token = sim.tokens[index]
    token.inside = False
    count_in_system(sim, token.group, -1)
    # At a single queue, the stay at the station is the whole of it.
    if not sim.control[0].one_station:
        place = class_tally(sim, token.group)
        end_stay(sim, place, token, token.entered, token.total_waited, token.delayed, abandoned)
