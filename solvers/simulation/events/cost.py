"""What a visit costs the event engine, in seconds of one core."""

import math

import numpy as np

from solvers.model.network import Node, ResolvedNetwork
from solvers.simulation.events.blueprint import PREEMPTIVE

PLAIN_VISIT = 2.2e-7
VACATION = 1e-7
# For each doubling of the timers that are set at once.
HEAP_LEVEL = 3e-8
# For each server that a step looks at: in passing, or to work out what it has left to do.
GLANCE, RECKONING = 3e-9, 1e-8


def seconds_per_visit(network: ResolvedNetwork) -> float:
    """The mean over the stations, as though each had an equal share of the visits."""
    rate = sum(customers.arrival_rate for customers in network.classes)
    population = sum(customers.population for customers in network.classes)
    thinkers = sum(c.population for c in network.classes if c.think_time)
    means = np.max([customers.service_means for customers in network.classes], axis=0)
    busy = np.minimum(network.servers, rate * means + population)
    timers = thinkers + min(busy.sum(), rate * means.sum() + population)
    heap = HEAP_LEVEL * math.log2(1 + timers)
    costs = [
        max(len(node.branches), 1) * (PLAIN_VISIT + heap + _scan(node, serving))
        + (VACATION + heap) * _vacations(node, rate or serving / (mean or 1))
        for node, serving, mean in zip(network.stations, busy, means, strict=True)
    ]
    return float(np.mean(costs))


def _scan(node: Node, busy: float) -> float:
    given = node.station
    seconds = busy * RECKONING * bool(given.load_factors)
    seconds += busy * GLANCE / 2 * (node.order in PREEMPTIVE or bool(given.speeds))
    if given.dispatch in ("shortest_wait", "shortest_response"):
        seconds += node.servers * RECKONING
    if given.dispatch == "shortest_queue" or given.jockeying:
        seconds += node.servers * GLANCE * (1 + 2 * given.jockeying)
    return seconds


def _vacations(node: Node, rate: float) -> float:
    """For each visit, if the servers are idle a third of the time."""
    vacation = node.station.vacation
    if not (vacation and vacation.duration and vacation.policy == "multiple" and rate):
        return 0.0
    return node.servers / (3 * vacation.duration.mean * rate)
