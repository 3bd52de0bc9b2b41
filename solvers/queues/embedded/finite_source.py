"""M/G/1//N, from Takács's sum for the mean number served in a busy period."""

import math

import numpy as np
from scipy import special

from solvers.method import Method, Solution
from solvers.model.distributions.expectation import expect
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.embedded.buffers import one_server_measures
from solvers.queues.embedded.counts import chance_of_none
from solvers.queues.tangent import above_tangent
from solvers.work import Progress

# The wait is a difference, which loses as many digits as the population has.
_MOST_CUSTOMERS = 100_000
_BLOCK = 64
# A term with a logarithm past this leaves the server no idle time in double precision.
_SATURATED = 800
# Below this load, the first-order terms of the wait are cancelled on paper.
_LIGHT = 0.1


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    population, load = _population(queue), queue.offered_load
    logs = _log_terms(queue, population, progress)
    log_followers = float(np.logaddexp.reduce(logs, initial=-math.inf))
    prob_wait, at_once = special.expit([log_followers, -log_followers]).tolist()
    if population > 1 and population * load < _LIGHT:
        wait = at_once * _light_wait(queue, population - 1, np.exp(logs))
    else:
        wait = (population - 1) * load - prob_wait
    cycle = at_once / population + load
    measures = one_server_measures(
        request,
        np.array([at_once / population / cycle]),
        throughput=queue.arrivals.rate / cycle,
        mean_service=queue.service.mean,
        waiting=wait / cycle,
        prob_wait=prob_wait,
        prob_loss=0.0,
    )
    measures.pop("state_probabilities", None)
    return Solution(measures)


def _log_terms(queue: Queue, population: int, progress: Progress) -> Floats:
    """The terms, which sum to the mean number who follow the first in a busy period."""
    blocks = [np.zeros(1)]
    for first in range(1, population, _BLOCK):
        progress(first / population)
        orders = np.arange(first, min(first + _BLOCK, population), dtype=float)
        rates = orders * queue.arrivals.rate
        some = rates * queue.service.survival_transform(rates).real
        with np.errstate(divide="ignore"):
            odds = np.log(some) - np.log(chance_of_none(queue.service, rates))
        blocks.append(blocks[-1][-1] + np.cumsum(odds + np.log((population - orders) / orders)))
        # Under a load of 1 the terms only fall.
        spent = population * queue.offered_load < 1 and blocks[-1][-1] < -_SATURATED
        if spent or blocks[-1].max() > _SATURATED:
            break
    return np.minimum(np.concatenate(blocks)[1:], _SATURATED)


def _light_wait(queue: Queue, others: int, terms: Floats) -> float:
    """All the waiting of a busy period, in mean times away."""
    rate, load = queue.arrivals.rate, queue.offered_load
    bend = float(expect(queue.service, lambda times: above_tangent(rate * times)))
    some = load - bend
    first = others * (bend - load * some) / (1 - some)
    return float(first + others * load * terms.sum() - terms[1:].sum())


def _population(queue: Queue) -> int:
    assert queue.population
    if queue.population > _MOST_CUSTOMERS:
        raise TooLarge(
            f"It takes `population` up to {_MOST_CUSTOMERS:,}.", pointer="/model/population"
        )
    return queue.population


def _cost(queue: Queue, request: SolveRequest) -> float:
    population = _population(queue)
    growth = abs(math.log(population * queue.offered_load)) + 1e-9
    terms = min(population, _BLOCK + _SATURATED / growth)
    integrated = terms * queue.offered_load > 9 and not queue.service.is_discrete
    integrals = min(terms, _BLOCK) if integrated else 0
    return 2e-4 + 1e-3 * integrals + terms * (4e-7 + queue.service.transform_cost / 2.5)


def _objection(queue: Queue) -> str | None:
    return None if queue.population else "it needs a `population`"


MG1_FINITE_SOURCE = Method(
    name="mg1_finite_source",
    accuracy="exact",
    kind=Queue,
    needs="a `population` with exponential times away, any service and one server (M/G/1//N)",
    gives="means, and the chances of waiting and of an empty system",
    literature="Takács (1962)",
    covers=frozenset({Feature.GENERAL_SERVICE, Feature.FINITE_SOURCE}),
    objection=_objection,
    cost=_cost,
    solve=_solve,
)
