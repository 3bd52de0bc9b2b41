"""Repeated service, as a product form cut off at the capacities, with its flows balanced."""

import numpy as np

from solvers.model.fields import Floats
from solvers.networks.closed_blocking.loop import Estimate, Loop
from solvers.networks.closed_blocking.product import NEVER, Product
from solvers.networks.closed_blocking.settle import settle
from solvers.work import Progress


def estimate(loop: Loop, progress: Progress) -> Estimate:
    """With a fresh destination and reversible routing, this is exact (Hordijk and van Dijk)."""
    cut = np.where(loop.counts > loop.capacities[:, None], NEVER, 0.0)
    has_room = (loop.counts < loop.capacities[:, None]).astype(float)

    def state(loads: Floats) -> tuple[Product, Floats, Floats]:
        product = Product(loop.log_weights(loads) + cut)
        serving = product.mean(loop.busy)
        admitted = product.pairs(loop.busy, has_room) / serving[:, None]
        return product, serving, (serving / loop.means)[:, None] * departures(loop, admitted)

    start = np.log(loop.visits * loop.means)
    loads = settle(lambda loads: imbalance(state(loads)[2]), start - start.mean(), progress)
    product, serving, flows = state(loads)
    return Estimate(
        flows=flows.sum(axis=1),
        present=product.mean(loop.counts),
        serving=serving,
        blocked=np.zeros_like(serving),
    )


def departures(loop: Loop, admitted: Floats) -> Floats:
    """The chance that a service ends in each move, given the chance that each is admitted."""
    admitted = np.where(loop.moves > 0, np.clip(admitted, 1e-12, 1.0), 1.0)
    if loop.rule == "repeat_random":
        return loop.routing * admitted
    shares: Floats = loop.routing / (loop.routing / admitted).sum(axis=1, keepdims=True)
    return shares


def imbalance(flows: Floats) -> Floats:
    """The logarithm of each station's inflow over its outflow."""
    moves = flows * (1 - np.eye(len(flows)))
    logs: Floats = np.log(moves.sum(axis=0) / moves.sum(axis=1))
    return logs
