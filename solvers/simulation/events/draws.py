"""Variates, which Python draws in blocks and the mechanisms take one by one."""

from solvers.simulation.events.by_reference import prefetch
from solvers.simulation.events.inlining import either, inline, seldom
from solvers.simulation.events.records import Sim

# No step takes so many from one source.
RESERVE = 4
# Variates are fetched into the cache this far ahead.
AHEAD = 16


@inline
def draw(sim: Sim, source: int) -> float:
    supply = sim.sources[source]
    supply.cursor += 1
    if seldom(supply.end - supply.cursor < RESERVE):
        sim.control[0].upkeep = True
    prefetch(sim.variates, supply.cursor + AHEAD)
    return sim.variates[supply.cursor - 1]


@inline
def first_above(sim: Sim, start: int, count: int, value: float) -> int:
    """The place of the first of `count` rising table entries above `value`, or of the last."""
    low = 0
    while count > 1:
        half = count >> 1
        low = either(sim.table[start + low + half - 1] > value, low, low + half)
        count -= half
    return low
