"""Repeated service with general times, by maximum entropy (Kouvatsos and Xenios).

Each station is first a GE/GE/c queue in an open network that holds the population on average.
The product of their distributions is then conditioned on the population, and its flows balanced.

The balancing departs from the authors' in two ways. It scales each station's geometric factor, as
that of the full state has no hold on a station that is seldom full. And it takes the chances of
blocking from the closed network, as with the open one's a crowded network may have no balance.
"""

from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.networks.closed_blocking.loop import Estimate, Loop, accumulated
from solvers.networks.closed_blocking.product import NEVER, Product, normalized
from solvers.networks.closed_blocking.repeats import departures, imbalance
from solvers.networks.closed_blocking.settle import settle
from solvers.work import Progress

# Below an scv of 1 a GE time is no true distribution, and its factors may fall below zero.
LEAST_FACTOR = 1e-3


class _Open(NamedTuple):
    correction: Floats
    log_weights: Floats
    refusals: Floats


def estimate(loop: Loop, progress: Progress) -> Estimate:
    room = np.minimum(loop.capacities, loop.population)
    fewest = np.maximum(loop.population - (room.sum() - room), 0)[:, None]
    cut = np.where((loop.counts > room[:, None]) | (loop.counts < fewest), NEVER, 0.0)
    # With its fewest customers a station finds all the others full.
    leaving = loop.busy * (loop.counts > fewest)
    demands = loop.visits * loop.means
    loads = np.log(demands / (demands / np.minimum(loop.servers, room)).max())
    start = np.concatenate([loads, np.zeros_like(loads), np.log((1 + loop.scvs) / 2)])
    point = settle(lambda at: _open(loop, at, cut, leaving).correction, start, progress)
    _, log_weights, refusals = _open(loop, point, cut, leaving)

    def closed(scales: Floats) -> tuple[Product, Floats]:
        product = Product(log_weights + scales[:, None] * loop.counts)
        serving = product.mean(loop.busy)[:, None]
        admitted = product.pairs(loop.busy, 1 - refusals) / serving
        return product, serving / loop.means[:, None] * departures(loop, admitted)

    scales = settle(lambda at: imbalance(closed(at)[1]), np.zeros_like(loads), progress)
    product, flows = closed(scales)
    return Estimate(
        flows=flows.sum(axis=1),
        present=product.mean(loop.counts),
        serving=product.mean(loop.busy),
        blocked=np.zeros_like(loads),
    )


def _open(loop: Loop, point: Floats, cut: Floats, leaving: Floats) -> _Open:
    """A point holds logarithms: of the offered loads, and of (1 + scv) / 2, which is the mean
    batch of a GE stream, for the arrivals and for the service with its repeats."""
    loads, arrival_batch, service_batch = np.split(np.exp(point), 3)
    log_weights = _log_weights(loop, loads, 1 / arrival_batch, 1 / service_batch) + cut
    shares = normalized(log_weights)
    refusals = _refusals(loop, 1 / arrival_batch, 1 / service_batch)
    refused = (shares * refusals).sum(axis=1)
    moves = departures(loop, np.broadcast_to(1 - refused, loop.routing.shape))
    working = (shares * leaving).sum(axis=1)
    flows = (working / loop.means)[:, None] * moves
    service = _service_scvs(loop, moves, (loop.moves > 0) * refused)
    arrivals = _arrival_scvs(loop, flows, working, refused, 2 * arrival_batch - 1, service)
    room = np.minimum(loop.capacities, loop.population).sum()
    present = (shares @ loop.counts).sum()
    shortfall = np.log(loop.population / present * (room - present) / (room - loop.population))
    batches = np.log((1 + np.concatenate([arrivals, service])) / 2)
    correction = np.concatenate([imbalance(flows) + shortfall / 2, batches - point[len(loads) :]])
    return _Open(correction, log_weights, refusals)


def _log_weights(loop: Loop, loads: Floats, arrival: Floats, service: Floats) -> Floats:
    """Of GE/GE/c/N, where `arrival` and `service` are 2 / (1 + scv)."""
    servers = np.minimum(loop.servers, loop.population + 1)[:, None]
    load, arrival, service = loads[:, None], arrival[:, None], service[:, None]
    counts, rate = loop.counts[1:], arrival * load
    up = rate + np.minimum(counts - 1, servers) * service * (1 - arrival)
    up = np.maximum(up, LEAST_FACTOR * rate)
    filling = np.maximum(service * (1 - arrival) + arrival, LEAST_FACTOR)
    down = np.maximum(rate * (1 - service) + servers * service, LEAST_FACTOR * servers)
    steps = np.select(
        [counts < servers, counts == servers],
        [up / (counts * filling), service * up / down],
        up / down,
    )
    full = np.maximum(1 - (1 - service) * up / down, LEAST_FACTOR)
    return accumulated(np.log(np.where(counts == loop.capacities[:, None], steps / full, steps)))


def _refusals(loop: Loop, arrival: Floats, service: Floats) -> Floats:
    """By station and number present: the chance that an arrival's batch leaves it no room."""
    room = np.minimum(loop.capacities, loop.population)[:, None]
    more = np.maximum(1 - arrival, 0)[:, None]
    stays = service[:, None] / (service[:, None] * more + 1 - more)
    free_servers = np.maximum(np.minimum(loop.servers[:, None], room) - loop.counts, 0)
    free_places = np.maximum(room - loop.counts, 0)
    chances = (stays * more) ** free_servers * more ** (free_places - free_servers)
    return np.where(np.isfinite(loop.capacities)[:, None], chances, 0.0)


def _service_scvs(loop: Loop, moves: Floats, refused: Floats) -> Floats:
    """Of a service with all its repeats, whose number is geometric or a mixture of such."""
    once = moves.sum(axis=1)
    spread = 1 - once
    if loop.rule == "repeat_fixed":
        square = loop.routing * (1 + refused) / np.maximum(1 - refused, 1e-12) ** 2
        spread = square.sum(axis=1) * once**2 - 1
    scvs: Floats = spread + once * loop.scvs
    return scvs


def _arrival_scvs(
    loop: Loop, flows: Floats, working: Floats, refused: Floats, offered: Floats, service: Floats
) -> Floats:
    """Of the streams offered to each station, after departure, splitting and merging."""
    load = working / np.minimum(loop.servers, loop.population)
    admitted = refused + (1 - refused) * offered
    leaving = load**2 * service + (1 - load) * admitted + load * (1 - load)
    split = 1 + flows / flows.sum(axis=1, keepdims=True) * (leaving - 1)[:, None]
    merged = flows.sum(axis=0) / (flows / (1 + split)).sum(axis=0) - 1
    # Undoing the thinning may give less than any stream has.
    return np.maximum((merged - refused) / np.maximum(1 - refused, 1e-12), 0.0)
