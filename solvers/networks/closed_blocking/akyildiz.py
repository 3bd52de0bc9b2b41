"""Blocking after service, from a network without blocking that has as many states (Akyildiz)."""

import numpy as np
from scipy.special import gammaln

from solvers.networks.closed_blocking.loop import Estimate, Loop, spilled
from solvers.networks.closed_blocking.product import Product
from solvers.work import Progress


def estimate(loop: Loop, progress: Progress) -> Estimate:
    """The customers past a capacity are moved upstream in the mean, and not state by state,
    which would take as long as the exact chain."""
    demands = loop.visits * loop.means
    weights = loop.log_weights(np.log(demands))
    fewer = equivalent_population(loop) + 1
    cycles = Product(weights[:, :fewer]).mean(loop.busy[:, :fewer]).sum() / demands.sum()
    progress(0.5)
    unblocked = Product(weights)
    kept = np.minimum(loop.counts, loop.capacities[:, None])
    present = spilled(loop, unblocked.mean(kept), unblocked.mean(loop.counts - kept))
    return Estimate(
        flows=cycles * loop.visits, present=present, serving=cycles * demands, blocked=None
    )


def equivalent_population(loop: Loop) -> int:
    """The population with which a network without blocking comes nearest in its states."""
    upstream = np.minimum(loop.servers, loop.population) @ (loop.moves > 0)
    ways = np.where(loop.counts == 0, 0.0, -np.inf)
    for room in np.minimum(loop.capacities + upstream, loop.population).astype(int):
        before = ways.copy()
        for held in range(1, room + 1):
            ways[held:] = np.logaddexp(ways[held:], before[:-held])
    stations, sizes = len(upstream), loop.counts[1:]
    free = gammaln(sizes + stations) - gammaln(sizes + 1) - gammaln(stations)
    return int(np.abs(np.expm1(np.minimum(free - ways[-1], 1.0))).argmin()) + 1
