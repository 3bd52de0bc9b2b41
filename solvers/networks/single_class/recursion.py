"""The recursion of Reiser and Lavenberg for one class, in memory that the population leaves alone.

The chance that a part of a network is empty is the normalising constant of the network without
that part, over that of the whole. It is a product of ratios of their cycle times, so the
reduced networks go through the same recursion beside the whole one, and nothing is subtracted.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels import kernel_with, warm_up
from solvers.model.fields import Floats

# Rows of a `Recursion`. Any further rows are other reduced networks.
WHOLE, WITHOUT_BOTTLENECK = 0, 1
# Rows are padded with idle stations to a multiple of this, so that no scalar loop is left over.
LANES = 16
# A chance below this is taken as 0, before it slows the arithmetic.
NEGLIGIBLE = 1e-305


class Recursion(NamedTuple):
    """Networks at one population: a row for each, and a column for each single server."""

    demands: Floats
    delays: Floats
    """The time in a cycle that is spent thinking or at delay stations."""
    residences: Floats
    throughputs: Floats
    prob_empty: Floats
    """That what a reduced network lacks is empty; in row WHOLE, that everyone is thinking."""


def start(demands: Floats, delays: Floats) -> Recursion:
    """Networks with no customers yet."""
    rows, servers = demands.shape
    padded = np.zeros((rows, servers + -servers % LANES))
    padded[:, :servers] = demands
    return Recursion(padded, delays, np.zeros_like(padded), np.zeros(rows), np.ones(rows))


# Leave to reorder the sum is what lets the compiler vectorise the loop over stations.
@kernel_with(fastmath={"reassoc", "contract"})
def add_customers(state: Recursion, think_time: float, present: int, wanted: int) -> None:
    """Take the networks from a population of `present` to one of `wanted`."""
    demands, delays, residences, throughputs, prob_empty = state
    for population in range(present + 1, wanted + 1):
        # Once the bottleneck is never idle, no throughput can rise, and the chances stay put.
        rows = len(delays) if prob_empty[WITHOUT_BOTTLENECK] > 0 else 1
        whole_cycle = 0.0
        for row in range(rows):
            throughput, cycle = throughputs[row], delays[row]
            for server in range(demands.shape[1]):
                residence = demands[row, server] * (1 + throughput * residences[row, server])
                residences[row, server] = residence
                cycle += residence
            throughputs[row] = population / cycle
            if row == WHOLE:
                whole_cycle, cycle = cycle, think_time
            if prob_empty[row] > 0:
                chance = prob_empty[row] * (cycle / whole_cycle)
                prob_empty[row] = chance if chance > NEGLIGIBLE else 0.0


@warm_up
def _warm() -> None:
    add_customers(start(np.ones((2, 1)), np.ones(2)), 0.0, 0, 1)
