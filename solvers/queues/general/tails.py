"""Approximate distributions of wait and response time, from two moments of the wait.

Those who wait at all wait a gamma time. Their own service is independent of it, and keeps its
true distribution.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.method import FORMULA
from solvers.model.distributions import Distribution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.queues.percentiles import (
    NO_DELAY,
    Delay,
    as_delay,
    delay_measures,
    evaluations,
    wants_delays,
)
from solvers.work import Progress

FAR_TAILS = "Percentiles and tails take the wait as gamma, and get worse the further out they lie."

_LEAST_SCV = 1e-9


class Wait(NamedTuple):
    chance: float
    """The share of customers who wait."""
    mean: float
    """Over all customers."""
    scv: float
    """Over those who wait."""


def tail_measures(queue: Queue, request: SolveRequest, wait: Wait, progress: Progress) -> Measures:
    if not wants_delays(request):
        return {}
    service = queue.service
    if wait.chance and wait.mean:
        return delay_measures(request, *_delays(service, wait, _longest_wait(queue)), progress)
    return delay_measures(request, NO_DELAY, as_delay(service), progress)


def tails_cost(queue: Queue, request: SolveRequest) -> float:
    if not wants_delays(request):
        return 5 * FORMULA
    return 5e-4 + evaluations(request) * (2.5e-4 + 1e-7 * len(queue.service.atoms[0]))


def _longest_wait(queue: Queue) -> float:
    """With a finite buffer, a bounded service time bounds the wait."""
    if not queue.capacity:
        return math.inf
    return (queue.capacity - 1) // queue.server_count * queue.service.support[1]


def _delays(service: Distribution, wait: Wait, longest: float) -> tuple[Delay, Delay]:
    shape, typical = 1 / max(wait.scv, _LEAST_SCV), wait.mean / wait.chance
    marks = _marks(service.mean, service.scv), _marks(typical, 1 / shape)

    def wait_longer(times: Floats | float) -> Floats:
        tail = special.gammaincc(shape, np.divide(times, typical) * shape)
        return np.where(np.less(times, longest), wait.chance * tail, 0.0)

    def response_longer(time: float) -> float:
        services, chances = _services_within(service, time, np.append(marks[0], time - marks[1]))
        return min(1.0, float(service.survival(time) + chances @ wait_longer(time - services)))

    return (
        Delay(lambda time: float(wait_longer(time)), typical),
        Delay(response_longer, wait.mean + service.mean),
    )


def _marks(mean: float, scv: float) -> Floats:
    """Times that follow the body of a distribution closely."""
    return mean * np.append(np.geomspace(1e-3, 50, 60), 1 + np.sqrt(scv) * np.linspace(-5, 8, 80))


def _services_within(service: Distribution, time: float, marks: Floats) -> tuple[Floats, Floats]:
    """The service times up to `time`, lumped between the marks, and their probabilities."""
    if service.is_discrete:
        values, chances = service.atoms
        return values[values <= time], chances[values <= time]
    edges = np.unique(np.append(np.linspace(0, time, 65), marks[(marks > 0) & (marks < time)]))
    middles = np.append(0.0, (edges[:-1] + edges[1:]) / 2)
    return middles, np.maximum(-np.diff(service.survival(edges), prepend=1.0), 0)
