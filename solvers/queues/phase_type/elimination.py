"""Linear algebra of Markov chains that never subtracts, so every entry keeps its digits.

After Grassmann, Taksar and Heyman (1985). The diagonal of a matrix of rates is never read.
"""

import numpy as np

from solvers.chains.elimination.dense import stays_in_block
from solvers.model.fields import Floats

# Past this size, products of blocks are faster than the kernel's loops.
_LARGEST_LOOP = 48


def stays(rates: Floats, exits: Floats) -> Floats:
    """Entry [i, j] is the mean time spent in state j, from i, before leaving by the `exits`."""
    if len(exits) <= _LARGEST_LOOP:
        return stays_in_block(rates.copy(), exits.copy(), 0.0)
    half = len(exits) // 2
    onward, back = rates[:half, half:], rates[half:, :half]
    first = stays(rates[:half, :half], exits[:half] + onward.sum(axis=1))
    entries, detours = first @ onward, back @ first
    second = stays(rates[half:, half:] + back @ entries, exits[half:] + detours @ exits[:half])
    across = entries @ second
    return np.block([[first + across @ detours, across], [second @ detours, second]])


def time_shares(rates: Floats, anchor: int) -> Floats:
    """The long run of a chain in which every state leads to `anchor`."""
    others = np.delete(np.arange(len(rates)), anchor)
    times = rates[anchor, others] @ stays(rates[np.ix_(others, others)], rates[others, anchor])
    return np.insert(times, anchor, 1.0) / (1 + times.sum())
