"""What a run costs the event engine, in seconds of one core."""

import math

import numpy as np

from solvers.model.network import Node
from solvers.simulation.events.blueprint import PREEMPTIVE, Blueprint
from solvers.simulation.events.supply import block_size
from solvers.simulation.traffic import Traffic

VISIT = 1.8e-7
# More, at a station that is looked at after every change.
WATCHING = 6e-8
VACATION = 1e-7
# For each doubling of the timers that are set at once.
CALENDAR_LEVEL = 1.2e-8
# For each server that a step looks at: in passing, or to work out what it has left to do.
GLANCE, RECKONING = 3e-9, 1e-8
# To seed a source, and to call for a block of its variates.
SEEDING, REFILL = 1e-4, 2e-5


def seconds_to_start(blueprint: Blueprint, present: int) -> float:
    sources = blueprint.sources
    sampling = block_size(len(sources)) * sum(source.sampler.seconds for source in sources)
    return 1.5e-3 + SEEDING * len(sources) + sampling + 4e-7 * present


def seconds_per_visit(blueprint: Blueprint) -> float:
    """The mean over the stations, by their shares of the visits."""
    network = blueprint.layout.network
    traffic = Traffic(network)
    flows = traffic.rates[:, None] * traffic.visits
    work = (flows * [customers.service_means for customers in network.classes]).sum(axis=0)
    busy, rates = np.minimum(network.servers, work), flows.sum(axis=0)
    thinkers = sum(c.population for c in network.classes if c.think_time)
    calendar = CALENDAR_LEVEL * math.log2(1 + thinkers + busy.sum())
    visits = VISIT + WATCHING * blueprint.stations["watched"] + calendar + _draws(blueprint)
    costs = [
        max(len(node.branches), 1) * (visit + _scan(node, serving))
        + (VACATION + calendar) * _vacations(node, rate)
        for node, visit, serving, rate in zip(network.stations, visits, busy, rates, strict=True)
    ]
    return float(np.average(costs, weights=rates if rates.any() else None))


def _draws(blueprint: Blueprint) -> float:
    """A visit takes about two variates."""
    seconds = [source.sampler.seconds for source in blueprint.sources]
    return 2 * (sum(seconds) / len(seconds) + REFILL / block_size(len(seconds)))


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
