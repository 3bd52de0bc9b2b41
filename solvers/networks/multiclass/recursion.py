"""The recursion of mean value analysis over the lattice (Reiser and Lavenberg, 1980)."""

from typing import NamedTuple

import numpy as np

from solvers.kernels import kernel, warm_up
from solvers.model.fields import Floats
from solvers.networks.multiclass.lattice import Counts, advance, strides_of
from solvers.networks.multiclass.rows import deposit, dot, padded


class Recursion(NamedTuple):
    """A walk through the lattice. Rows of `demands` are classes, and columns single servers."""

    demands: Floats
    idle_cycles: Floats
    """The time that a cycle takes with no waiting."""
    most: Counts
    strides: Counts
    present: Counts
    throughputs: Floats
    queues: Floats
    """A ring of the latest populations' mean numbers present, reaching back one stride of the
    last class. Nothing older is ever needed."""


def start(demands: Floats, delays: Floats, most: Counts) -> Recursion:
    """At the empty network, which is point 0."""
    classes, servers = demands.shape
    rows = np.zeros((classes, padded(servers)))
    rows[:, :servers] = demands
    strides = strides_of(most)
    queues = np.zeros((strides[-1] + 1, rows.shape[1]))
    cycles = delays + demands.sum(axis=1)
    return Recursion(rows, cycles, most, strides, np.zeros_like(most), np.zeros(classes), queues)


@kernel
def walk(state: Recursion, reached: int, wanted: int) -> None:
    """Go on from the point `reached` to the point `wanted`."""
    demands, idle_cycles, most, strides, present, throughputs, queues = state
    ring = len(queues)
    slot = reached % ring
    for _ in range(reached, wanted):
        advance(present, most, 0)
        slot = slot + 1 if slot + 1 < ring else 0
        kept = 0.0
        # The first class waits on the point just before, so it goes last.
        for back in range(len(most)):
            axis = np.uint64(len(most) - 1 - back)
            throughput = 0.0
            if present[axis]:
                fewer = slot - strides[axis]
                fewer += ring if fewer < 0 else 0
                throughput = present[axis] / (idle_cycles[axis] + dot(demands, axis, queues, fewer))
                deposit(demands, axis, queues, fewer, slot, throughput, kept)
                kept = 1.0
            throughputs[axis] = throughput


@warm_up
def _warm() -> None:
    walk(start(np.ones((1, 1)), np.ones(1), np.ones(1, np.int64)), 0, 1)
