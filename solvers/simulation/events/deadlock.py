"""Finds servers that wait on each other. A deadlock lasts, so a look now and then will do."""

import numpy as np

from solvers.model.errors import Deadlock
from solvers.model.validation import echo
from solvers.simulation.events.records import (
    NONE,
    OUT,
    UNDECIDED,
    Event,
    Order,
    Record,
    Records,
    Rule,
    Sim,
    Stage,
)
from solvers.simulation.layout import Layout


def require_no_deadlock(sim: Sim, layout: Layout) -> None:
    _require_branches_in_step(sim, layout)
    stations = sim.stations
    awaited = (stations["blocked_line"] != NONE) | (stations["rule"] >= Rule.REPEAT_RANDOM)
    full = np.flatnonzero(awaited & (stations["present"] >= stations["capacity"])).tolist()
    if len(full) < 2:
        return
    needs = {station: _needs(sim, station, here) for station, here in _occupants(sim, full).items()}
    while free := [station for station, on in needs.items() if not on or on - needs.keys()]:
        for station in free:
            del needs[station]
    if not needs:
        return
    path = [min(needs)]
    while (following := min(needs[path[-1]])) not in path:
        path.append(following)
    cycle = [layout.network.stations[station] for station in path[path.index(following) :]]
    raise Deadlock(
        f"Stations {' → '.join(echo(node.name) for node in (*cycle, cycle[0]))} are all full, and "
        "each waits for room at the next. Raise a capacity, lower the population, or use the "
        "`reject` rule at one of them.",
        pointer=f"{cycle[0].pointer}/capacity",
    )


def _require_branches_in_step(sim: Sim, layout: Layout) -> None:
    """Finished sub-jobs can hold every server, each waiting for a sibling that has none."""
    for station in np.flatnonzero(sim.stations["forks"] & ~sim.stations["synchronized"]).tolist():
        if (_desks(sim, station)["blocked"] < sim.stations["servers"][station]).any():
            continue
        here = _occupants(sim, [station])[station]
        seated = here[(sim.tokens["stage"][here] >= Stage.HELD)]
        finished = (sim.tokens["stage"][seated] == Stage.JOINING).all()
        if finished and sim.tokens["parts_left"][sim.tokens["parent"][seated]].all():
            node = layout.network.stations[station]
            raise Deadlock(
                f"The branches of station {echo(node.name)} took different customers, and each "
                "waits for the other. Use `fcfs` there, or `synchronizing_queues`.",
                pointer=f"{node.pointer}/discipline",
            )


def _desks(sim: Sim, station: int) -> Records:
    record = sim.stations[station]
    return sim.desks[record["first_desk"] :][: record["desks"]]


def _occupants(sim: Sim, stations: list[int]) -> dict[int, Records]:
    """The indices of the customers and sub-jobs at each of these stations."""
    present = np.flatnonzero(sim.tokens["stage"] != Stage.ELSEWHERE)
    at = sim.cells["station"][sim.tokens["cell"][present]]
    order = np.argsort(at, kind="stable")
    starts, ends = (at[order].searchsorted(stations, side) for side in ("left", "right"))
    return {s: present[order[i:j]] for s, i, j in zip(stations, starts, ends, strict=True)}


def _needs(sim: Sim, station: int, here: Records) -> set[int]:
    """The destinations that the customers on a station's servers depend on; OUT if on none."""
    tokens = sim.tokens
    impatient = (tokens["slot"][here] != NONE) & (tokens["event"][here] == Event.ABANDONMENT)
    if impatient.any() or _has_idle_server(sim, station):
        return {OUT}
    stages = tokens["stage"][here]
    if not (sim.stations["preemptive"][station] and _may_preempt(sim, station, here)):
        here = here[(stages != Stage.WAITING) & (tokens["desk"][here] != NONE)]
    needs: set[int] = set()
    for index, parent in zip(here.tolist(), tokens["parent"][here].tolist(), strict=True):
        token = tokens[index if parent == NONE else parent]
        may_vanish = sim.stations["multiplication"][station] < 1 and not token["copies"]
        needs |= _targets(sim, token)
        if (
            OUT in needs
            or station in needs
            or (may_vanish and tokens["stage"][index] != Stage.HELD)
        ):
            return {OUT}
    return needs


def _may_preempt(sim: Sim, station: int, here: Records) -> bool:
    """Whether someone who waits may yet displace someone in service."""
    stages, order = sim.tokens["stage"][here], sim.stations["order"][station]
    serving, waiting = stages == Stage.SERVING, stages == Stage.WAITING
    if order == Order.SHORTEST_REMAINING:
        return bool(serving.any())
    ranks = sim.groups["priority"][sim.tokens["group"][here]]
    if order == Order.LCFS_PREEMPTIVE:
        ranks = -sim.tokens["ticket"][here].astype(float)
    return bool(ranks[waiting].min(initial=np.inf) < ranks[serving].max(initial=-np.inf))


def _has_idle_server(sim: Sim, station: int) -> bool:
    """Whether someone who waits may yet start, with no one leaving first."""
    record, desks = sim.stations[station], _desks(sim, station)
    tokens = sim.tokens[: None if record["shift_count"] else 0]
    changes = (
        (tokens["slot"] != NONE) & (tokens["event"] == Event.SHIFT) & (tokens["target"] == station)
    )
    most = 1 if record["dispatch"] else record["servers"]
    taken = desks["blocked" if record["order"] == Order.PROCESSOR_SHARING else "busy"]
    if changes.any() and record["dispatch"]:
        counts = sim.table[record["shifts"] :][: 2 * record["shift_count"] : 2]
        first_to_move = 0 if record["jockeying"] else max(int(counts.min()), 1)
        if desks["waiting"][first_to_move:].any() and (taken < most).any():
            return True
    staff = most if changes.any() else desks["on_duty"] + desks["overtime"]
    return bool(((desks["waiting"] > 0) & (taken < staff)).any())


def _targets(sim: Sim, token: Record) -> set[int]:
    """Everywhere that a customer may try to go; OUT if that is not known, or always has room."""
    cell, group = sim.cells[token["cell"]], sim.groups[token["group"]]
    if token["target"] != UNDECIDED:
        targets = {int(token["target"])}
        thinks = token["closes"] and group["think"] != NONE
    else:
        targets = set()
        thinks = cell["station"] == group["reference"] and group["think"] != NONE
    redraws = not cell["follows_sequence"] and all(
        target != OUT and sim.stations[target]["rule"] == Rule.REPEAT_RANDOM for target in targets
    )
    if redraws:
        start = cell["routes"] + cell["route_count"]
        targets |= set(sim.table[start : start + cell["route_count"]].astype(int).tolist())
    return {OUT} if thinks or not targets else targets
