"""Finds full stations that wait on each other. A deadlock lasts, so a look now and then will do."""

import numpy as np

from solvers.model.errors import Deadlock
from solvers.model.validation import echo
from solvers.simulation.events.records import NONE, OUT, UNDECIDED, Event, Order, Rule, Sim, Stage
from solvers.simulation.layout import Layout


def require_no_deadlock(sim: Sim, layout: Layout) -> None:
    stations = sim.stations
    full = (stations["present"] >= stations["capacity"]) & (stations["rule"] != Rule.REJECT)
    if np.count_nonzero(full) < 2:
        return
    needs = {station: _needs(sim, station) for station in np.flatnonzero(full).tolist()}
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


def _needs(sim: Sim, station: int) -> set[int]:
    """The destinations that the customers on a station's servers depend on; OUT if on none."""
    tokens = sim.tokens[sim.tokens["stage"] != Stage.ELSEWHERE]
    here = tokens[sim.cells["station"][tokens["cell"]] == station]
    record = sim.stations[station]
    desks = sim.desks[record["first_desk"] :][: record["desks"]]
    sharing = record["order"] == Order.PROCESSOR_SHARING
    limit = 1 if record["dispatch"] else record["servers"]
    may_start = (desks["waiting"] > 0) & (desks["blocked" if sharing else "busy"] < limit)
    impatient = (here["slot"] != NONE) & (here["event"] == Event.ABANDONMENT)
    if may_start.any() or impatient.any():
        return {OUT}
    needs: set[int] = set()
    for token in here[(here["stage"] != Stage.WAITING) & (here["parent"] == NONE)]:
        needs |= _targets(sim, token) or {OUT}
    return {OUT} if station in needs else needs


def _targets(sim: Sim, token: np.void) -> set[int]:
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
    return set() if thinks else targets
