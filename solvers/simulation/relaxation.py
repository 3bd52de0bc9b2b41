"""How long a model remembers, in arrivals or cycles, by diffusion estimates."""

import math
from typing import NamedTuple

import numpy as np

from solvers.simulation.traffic import Traffic


class Relaxation(NamedTuple):
    start: float
    """Until the start is forgotten. Pilot runs can miss a slow drift."""
    memory: float
    """Until the length of the slowest line is forgotten, once it has settled."""


def relaxation(traffic: Traffic) -> Relaxation:
    network = traffic.network
    stations = [_at_station(traffic, at) for at in np.flatnonzero(network.visited).tolist()]
    start, memory = np.max(stations, axis=0)
    # The sources of a population fall out of step, and its members spread over the stations.
    population = sum(customers.population for customers in network.classes)
    timed = traffic.rate * (traffic.last_change + 2 * (traffic.period or 0))
    return Relaxation(float(max(start, 10 * population) + timed), float(memory))


def _at_station(traffic: Traffic, at: int) -> Relaxation:
    node, classes = traffic.network.stations[at], traffic.network.classes
    flows = traffic.rates * traffic.visits[:, at]
    flow = float(flows.sum())
    if not flow:
        return Relaxation(0, 0)
    visitors = [(own / flow, c) for own, c in zip(flows.tolist(), classes, strict=True) if own]
    mean = sum(share * c.service[at].mean for share, c in visitors)
    spread = sum(
        share * (1 + c.service[at].scv) * (c.service[at].mean / mean) ** 2 for share, c in visitors
    )
    per_visit = traffic.rate / flow
    # Servers fill before anyone has to wait.
    filling = 10 * max(flow * mean, 1) * max(1, spread / 2)
    speed = node.station.top_speed
    if not 0 < speed < math.inf or not all(c.is_open for _, c in visitors):
        return Relaxation(filling * per_visit, 0)

    burst = sum(share * (c.arrivals[at].scv if at in c.arrivals else 1) for share, c in visitors)
    if batch := node.station.batch:
        burst = batch.size.mean * (burst + batch.size.scv)
    # Two relaxation times of the reflected Brownian motion that approximates the line.
    variance, drift = max(burst + spread - 1, 0), 1 - flow * mean / speed
    memory = 4 * variance / drift**2 if drift else math.inf
    if node.station.balking:
        memory = 0
    if node.station.can_abandon and all(at in c.patience for _, c in visitors):
        patience = flow * max(c.patience[at].mean for _, c in visitors)
        memory = min(memory, 2 * patience)
        filling = max(filling, 10 * patience * (drift < 0))
    if node.capacity:
        places = node.capacity - node.servers
        memory = min(memory, (places + 1) ** 2 / variance if variance else 0)
        if drift < 0:
            filling = max(filling, 2 * places * (1 - 1 / drift))
    # A line that seems to have no bound is fed less than it seems, or the pilots will see it grow.
    memory = memory if math.isfinite(memory) else 0
    # A station that is seldom visited must not hold up all the others.
    per_visit = min(per_visit, 100)
    return Relaxation(max(filling, memory) * per_visit, memory * per_visit)
