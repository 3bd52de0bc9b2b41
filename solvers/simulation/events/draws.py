"""Variates, which Python draws in blocks and the mechanisms take one by one."""

from solvers.simulation.events.inlining import inline
from solvers.simulation.events.records import Sim

# No step takes so many from one source.
RESERVE = 4


@inline
def draw(sim: Sim, source: int) -> float:
    supply = sim.sources[source]
    supply.cursor += 1
    if supply.end - supply.cursor < RESERVE:
        sim.control[0].upkeep = True
    return sim.variates[supply.cursor - 1]


@inline
def first_above(sim: Sim, start: int, count: int, value: float) -> int:
    """The place of the first of `count` rising table entries above `value`, or of the last."""
    low, high = 0, count - 1
    while low < high:
        middle = (low + high) // 2
        if sim.table[start + middle] > value:
            high = middle
        else:
            low = middle + 1
    return low
