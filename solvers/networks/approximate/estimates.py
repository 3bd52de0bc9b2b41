"""Schweitzer's estimate of the means, and Linearizer's refinement of it."""

from collections.abc import Callable

import numpy as np

from solvers.model.fields import Floats
from solvers.networks.approximate.arrival import Equations
from solvers.networks.approximate.dual import ratio
from solvers.networks.approximate.newton import settle
from solvers.networks.approximate.workload import Workload
from solvers.networks.solution import Means

ROUNDS = 3
# Past this population, the change that one customer makes can be lost in rounding.
MOST_REFINED = 1e6
# A utilization may pass 1 by this much in rounding.
OVERWORK = 1e-13
MOST_STEPS = 50


def estimate(
    load: Workload, populations: Floats, rounds: int, tick: Callable[[], None]
) -> list[Means]:
    """The means of each class after so many rounds of Linearizer; with none, Schweitzer's."""
    equations = Equations(load, populations)
    responses = settle(equations, None, tick)
    shifts = None
    for _ in range(rounds if 1 < populations.sum() <= MOST_REFINED else 0):
        shifts = _shifts(equations, responses, shifts, tick)
        equations = Equations(load, populations, shifts)
        responses = settle(equations, responses, tick)
    waits, services = (t.real for t in equations.times(responses, equations.throughputs(responses)))
    load.forget_crowds()
    if shifts is not None:
        waits = _within_capacity(equations, waits, services)
    rows = zip(equations.throughputs(waits + services), load.visits, waits, services, strict=True)
    return [
        Means(throughput=float(throughput), visits=visits, waits=wait, services=service)
        for throughput, visits, wait, service in rows
    ]


def _within_capacity(equations: Equations, waits: Floats, services: Floats) -> Floats:
    """The waits, with any lone server's line lengthened until it is busy at most all the time."""
    load, waits = equations.load, waits.copy()
    demands = load.visits * services
    busy = equations.throughputs(waits + services) @ demands
    lone = (load.network.servers == 1) & ~load.has_factors
    for station in np.flatnonzero(lone & (busy > 1 + OVERWORK)):
        demand = demands[:, station]
        # The work is convex in the length of the line, so Newton's steps never overshoot.
        for _ in range(MOST_STEPS):
            throughputs = equations.throughputs(waits + services)
            if (excess := throughputs @ demand - 1) <= OVERWORK:
                break
            slope = ratio((throughputs * demand) ** 2, equations.populations).sum()
            waits[:, station] += excess / slope * services[:, station] * (demand > 0)
    return waits


def _shifts(
    whole: Equations, responses: Floats, known: Floats | None, tick: Callable[[], None]
) -> Floats:
    """How each class's spread over the stations changes with one customer fewer of each class."""
    shifts = np.zeros((len(responses), *responses.shape))
    shares = _shares(whole, responses)
    for absent in np.flatnonzero(whole.populations):
        populations = whole.populations.copy()
        populations[absent] -= 1
        fewer = Equations(whole.load, populations, known)
        change = _shares(fewer, settle(fewer, responses, tick)) - shares
        shifts[absent] = change * (populations > 0)[:, None]
    return shifts


def _shares(equations: Equations, responses: Floats) -> Floats:
    each = ratio(equations.throughputs(responses), equations.populations)
    return each[:, None] * equations.load.visits * responses
