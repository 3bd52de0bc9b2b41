"""The tables from which the kernels generate a network's chain.

A state is a row of counts. It begins with four blocks, each with a column for every stop: `Block`.
The other columns count the servers in one phase with one aim, the servers held before service for
one destination, or mark the phase of an arrival stream.
"""

from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Table: TypeAlias = NDArray[Any]
Record: TypeAlias = Any

NONE = -1


class Block(IntEnum):
    PRESENT = 0
    BLOCKED = 1
    """Its servers that hold a served customer."""
    AWAITING = 2
    """The served customers who wait for room there."""
    ORDER = 3
    """Where those stand, as the digits of one number. The first blocked is the lowest digit."""


class Kind(IntEnum):
    PHASE = 0
    ARRIVAL = 1
    COMPLETION = 2


class IfFull(IntEnum):
    LEAVE = 0
    WAIT = 1
    REPEAT = 2


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()]
    return np.dtype(fields + [(name, "f8") for name in floats.split()])


STOP = _record("servers capacity if_full feeders factor_count first_factor")
# `target` is a column for a change of phase, and otherwise a stop or NONE, the way out.
# `again` is the draw that restarts the stream, or the service if it must be repeated.
MOVE = _record("column kind stop target again digit", "rate")
# One result of a draw. While the stop `guard` is full, it counts in the column `held` instead.
OUTCOME = _record("column guard held", "chance")
HOLD = _record("column guard draw")
FLOW = _record("", "admitted delayed turned_away rejected left")
# A draw that is due. `exempt` is a stop that had room at that moment, whatever it has now.
DUE = _record("draw exempt outcome")


class Rules(NamedTuple):
    stops: Table
    moves: Table
    outcomes: Table
    draws: Table
    """Where the outcomes of each draw begin. Draw i starts a customer at stop i."""
    holds: Table
    factors: Table
    feeders: Table
    """By stop and digit: where a blocked customer stands."""
    rest: int
    """The stop to which the rejected go; NONE if they leave."""


class Search(NamedTuple):
    """The states found so far, and room to work on one."""

    states: Table
    lookup: Table
    """A hash table of the states' numbers."""
    counts: Table
    """One record of `COUNTS`."""
    targets: Table
    rates: Table
    ends: Table
    """For each state, where its transitions end in `targets` and `rates`."""
    row: Table
    due: Table
    entrants: Table
    flows: Table


COUNTS = _record("states transitions due entrants overflow")
