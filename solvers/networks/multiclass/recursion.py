"""The recursion of mean value analysis over the lattice (Reiser and Lavenberg, 1980)."""

from typing import NamedTuple

import numpy as np

from solvers.kernels import kernel_with, warm_up
from solvers.model.fields import Floats
from solvers.networks.multiclass.lattice import Counts, advance, strides_of

# Rows are padded to whole vector registers.
LANES = 4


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


def padded(servers: int) -> int:
    return servers + -servers % LANES


def start(demands: Floats, delays: Floats, most: Counts) -> Recursion:
    """At the empty network, which is point 0."""
    classes, servers = demands.shape
    rows = np.zeros((classes, padded(servers)))
    rows[:, :servers] = demands
    strides = strides_of(most)
    queues = np.zeros((strides[-1] + 1, rows.shape[1]))
    cycles = delays + demands.sum(axis=1)
    return Recursion(rows, cycles, most, strides, np.zeros_like(most), np.zeros(classes), queues)


# Leave to reorder the sum is what lets the compiler vectorise the loops over stations.
@kernel_with(fastmath={"reassoc", "contract"})
def walk(state: Recursion, reached: int, wanted: int) -> None:
    """Go on from the point `reached` to the point `wanted`."""
    demands, idle_cycles, most, strides, present, throughputs, queues = state
    ring, servers = queues.shape
    slot = reached % ring
    sums = np.zeros(servers)
    for _ in range(reached, wanted):
        advance(present, most, 0)
        slot = slot + 1 if slot + 1 < ring else 0
        # The first class waits on the point just before, so it goes last.
        for axis in range(len(most) - 1, -1, -1):
            if present[axis] == 0:
                throughputs[axis] = 0.0
                continue
            before = slot - strides[axis]
            fewer = np.uint64(before + ring if before < 0 else before)
            cycle = idle_cycles[axis]
            for server in range(servers):
                cycle += demands[axis, server] * queues[fewer, server]
            throughput = throughputs[axis] = present[axis] / cycle
            for server in range(servers):
                sums[server] += throughput * demands[axis, server] * (1 + queues[fewer, server])
        for server in range(servers):
            queues[slot, server] = sums[server]
            sums[server] = 0.0


@warm_up
def _warm() -> None:
    walk(start(np.ones((1, 1)), np.ones(1), np.ones(1, np.int64)), 0, 1)
