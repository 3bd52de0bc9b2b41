"""Where a customer goes next: by chance, by a station's sequence, or by its class's visits.

With only `visits`, the stations lie along a line, each as long as its visits. A customer starts at
a random point of the first unit and takes steps of 1, so its mean visits are those given.
"""

import math

from solvers.simulation.events.draws import draw, first_above
from solvers.simulation.events.inlining import inline, outline
from solvers.simulation.events.records import NONE, OUT, Record, Sim


@inline
def pick_target(sim: Sim, index: int) -> None:
    """Set a token's `target`, and whether leaving for it `closes` a cycle."""
    token = sim.tokens[index]
    cell, group = sim.cells[token.cell], sim.groups[token.group]
    if group.itinerary != NONE:
        token.stops -= 1
        token.position += 1
        token.closes = group.closed and token.stops <= 0
        if token.closes:
            set_out(sim, index, 0)
        token.target = _next_stop(sim, token)
        return
    token.closes = group.closed and cell.station == group.reference
    station = sim.stations[cell.station]
    if cell.follows_sequence:
        token.target = int(sim.table[station.sequence + station.turn % station.sequence_length])
        station.turn += 1
        return
    # The table holds the cumulative chances, then the destinations.
    choice = 0
    if cell.route_count > 1:
        choice = first_above(sim, cell.routes, cell.route_count, draw(sim, cell.routing))
    token.target = int(sim.table[cell.routes + cell.route_count + choice])


@outline
def set_out(sim: Sim, index: int, station: int) -> None:
    """Begin a token's itinerary at a station, and aim it at its first stop."""
    token = sim.tokens[index]
    group = sim.groups[token.group]
    # A closed cycle with no visit takes no time here, and is counted afterwards.
    offset = draw(sim, group.wander) * (min(group.visits, 1.0) if group.closed else 1.0)
    token.position = offset + (sim.table[group.itinerary + station - 1] if station else 0.0)
    token.stops = math.ceil(group.visits - offset)
    token.target = _next_stop(sim, token)


@outline
def _next_stop(sim: Sim, token: Record) -> int:
    group = sim.groups[token.group]
    if token.stops <= 0:
        return OUT
    return first_above(sim, group.itinerary, len(sim.stations), token.position % group.visits)


@inline
def is_full(station: Record) -> bool:
    return station.present >= station.capacity


@inline
def is_barred(sim: Sim, index: int) -> bool:
    """Whether a customer's next step is into another station that is full."""
    token = sim.tokens[index]
    if token.target == OUT or token.target == sim.cells[token.cell].station:
        return False
    thinks = token.closes and sim.groups[token.group].think != NONE
    return not thinks and is_full(sim.stations[token.target])
