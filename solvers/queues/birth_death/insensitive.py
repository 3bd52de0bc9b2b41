"""Stations where no one waits, whose number present depends on the mean times alone."""

import math
from collections.abc import Callable

import numpy as np

from solvers.method import Extra, Solution
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Snapshot
from solvers.queues.birth_death import (
    infinite_servers,
    open_queue,
    poisson,
    snapshots,
    state_dependent,
)
from solvers.queues.birth_death.window import products
from solvers.queues.means import poisson_by_assumption
from solvers.queues.percentiles import (
    NO_DELAY,
    as_delay,
    delay_measures,
    evaluations,
    wants_delays,
)
from solvers.work import Progress


def objection(model: Queue) -> str | None:
    if model.has_line and (model.population or 0) not in range(1, int(model.server_count) + 1):
        return "it needs a station where no one waits, such as one with `capacity` = `servers`"
    if not (model.population or model.arrivals.is_exponential):
        return "it needs Poisson arrivals or a `population`"
    if reason := lockstep_objection(model):
        return reason
    if model.initial_customers and withheld(model):
        return "with `initial_customers`, it needs Poisson arrivals and infinite servers"
    return None


def lockstep_objection(model: Queue) -> str | None:
    """Insensitivity needs some continuous time, or the long run depends on the start."""
    if model.population and model.arrivals.is_discrete and model.service.is_discrete:
        return "with discrete times both away and in service, customers may stay in step for ever"
    return None


def withheld(model: Queue) -> frozenset[Extra]:
    poisson_number = model.servers == "infinite" and not model.population
    return frozenset() if poisson_number else frozenset({Extra.TIMES})


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    solution = _solver_of_means(model)(model, _without_delays(request), progress)
    solution.system |= delay_measures(request, NO_DELAY, as_delay(model.service), progress)
    if request.times and not withheld(model):
        solution.system["transient"] = []
        for index, time in enumerate(request.times):
            progress(index / len(request.times))
            solution.system["transient"].append(_snapshot(model, request, time))
    assumed = poisson_by_assumption(model) and not model.population
    solution.two_moments_suffice = not (assumed or wants_delays(request) or request.times)
    return solution


def cost(model: Queue, request: SolveRequest) -> float:
    estimate = state_dependent.cost if model.population else open_queue.closed_form_cost
    seconds = estimate(model, _without_delays(request)) + 3e-5 * evaluations(request)
    count = request.state_probabilities or snapshots.LISTED
    convolving = 3e-10 * len(request.times) * count * min(count, model.initial_customers)
    return seconds + snapshots.listing_cost(request, count) + convolving


def _snapshot(model: Queue, request: SolveRequest, time: float) -> Snapshot:
    """M/G/∞ holds a Poisson number of newcomers, and a binomial number of those it began with."""
    newcomers = model.arrivals.rate * float(model.service.limited_mean(time))
    stays = float(model.service.survival(time))
    likely = model.initial_customers + int(newcomers + 9 * math.sqrt(newcomers)) + 16
    count = request.state_probabilities or min(likely, snapshots.LISTED)
    remaining = _binomial(model.initial_customers, stays, count)
    shares = np.convolve(poisson.terms(0, count, newcomers), remaining)[:count]
    return {
        "time": time,
        "mean_in_system": newcomers + model.initial_customers * stays,
        "mean_in_queue": 0.0,
        "prob_empty": float(shares[0]),
        "state_probabilities": shares.tolist(),
    }


def _binomial(trials: int, chance: float, count: int) -> Floats:
    """The chances of 0, 1, ... successes, so many of them at most."""
    successes = np.arange(min(count, trials + 1))
    if chance in (0, 1):
        return (successes == trials * chance).astype(float)
    mean = trials * chance
    peak = min(int(mean), len(successes) - 1)
    # A binomial count is one of two Poisson counts, given their sum.
    log_height = poisson.log_term(peak, mean, peak - mean) - poisson.log_term(trials, trials, 0)
    log_height += poisson.log_term(trials - peak, trials * (1 - chance), mean - peak)
    ratios = (trials - successes[:-1]) / successes[1:] * chance / (1 - chance)
    return products(ratios, peak, math.exp(log_height))


def _solver_of_means(model: Queue) -> Callable[[Queue, SolveRequest, Progress], Solution]:
    """A solver that reads only the means of the model's times."""
    if model.population:
        return state_dependent.solve
    return infinite_servers.solve if model.servers == "infinite" else open_queue.solve


def _without_delays(request: SolveRequest) -> SolveRequest:
    return request.model_copy(update={"percentiles": [], "thresholds": []})
