"""A station at which customers hinder each other, as both recursions see it.

From some number present, its speed is constant and its weights are geometric. All those states
are carried as one, the tail, so a step of the population costs only as much as the states before.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel
from solvers.model.fields import Floats
from solvers.networks.single_class.scaled import power_of_two, split


class Line(NamedTuple):
    demands: Floats
    """The demand of a cycle over the speed with 1, 2, ... present. The last starts the tail."""
    servers: float


class Tail(NamedTuple):
    """The weight of the states in the tail."""

    mantissa: float
    exponent: int
    excess: float
    """The mean number present beyond its first state, given that the station is in it."""


EMPTY_TAIL = Tail(1.0, -(1 << 61), 0.0)


class Tally(NamedTuple):
    """A station's measures at some populations, which rise."""

    populations: NDArray[np.int64]
    prob_empty: Floats
    prob_all_busy: Floats
    serving: Floats
    waiting: Floats


def new_tally(populations: list[int]) -> Tally:
    return Tally(np.array(populations, dtype=np.int64), *np.zeros((4, len(populations))))


@kernel
def grown(tail: Tail, factor: float, mantissa: float, exponent: int) -> Tail:
    """The tail with one more customer: its states times `factor`, after a new first state."""
    kept, shift = split(tail.mantissa * factor)
    top = max(tail.exponent + shift, exponent)
    kept *= power_of_two(tail.exponent + shift - top)
    total = kept + mantissa * power_of_two(exponent - top)
    mantissa, shift = split(total)
    return Tail(mantissa, top + shift, (tail.excess + 1) * (kept / total))


@kernel
def record(tally: Tally, slot: int, shares: Floats, excess: float, servers: float) -> None:
    """`shares` holds the chances of the states before the tail, and then of the tail."""
    tally.prob_empty[slot] = shares[0]
    for present, share in enumerate(shares):
        tally.serving[slot] += share * min(present, servers)
        if present >= servers:
            tally.prob_all_busy[slot] += share
            tally.waiting[slot] += share * (present - servers)
    beyond = tally.waiting if servers < len(shares) else tally.serving
    beyond[slot] += shares[-1] * excess
