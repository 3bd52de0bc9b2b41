"""A station at given times after it starts with `initial_customers`."""

import dataclasses

from scipy.sparse import csr_array, diags_array

from solvers.chains.transient import transient, transient_cost
from solvers.method import Extra, Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Snapshot
from solvers.pace import stage
from solvers.queues.birth_death.rates import StationRates
from solvers.queues.birth_death.reach import states_reached
from solvers.queues.birth_death.state_dependent import occupancy
from solvers.queues.sequences import padded
from solvers.work import Progress

# How many state probabilities a snapshot lists at most, unless the request says.
LISTED = 1000
_MOST_NUMBERS = 20_000_000
_OVERLOADED = "The queue is overloaded, so it has no long run. Only `transient` is given."


def with_times(method: Method[Queue]) -> Method[Queue]:
    """A method for the long run of birth-death stations, made to give their transients too."""

    def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
        if not request.times:
            return method.solve(model, request, progress)
        solution = Solution({}, warnings=[_OVERLOADED])
        if model.is_stable:
            solution = method.solve(model, request, stage(progress, 0, 0.5))
        solution.system["transient"] = _snapshots(model, request, stage(progress, 0.5, 1))
        return solution

    def cost(model: Queue, request: SolveRequest) -> float:
        if not request.times:
            return method.cost(model, request)
        _, states, moves = _chain(model, request)
        seconds = 1e-3 + transient_cost(moves, request.times) + listing_cost(request, len(states))
        return seconds + (method.cost(model, request) if model.is_stable else 0.0)

    return dataclasses.replace(
        method,
        solve=solve,
        cost=cost,
        gives=f"{method.gives}; the state at given times",
        covers=method.covers | {Feature.INITIAL_CUSTOMERS},
        extras=method.extras | {Extra.TIMES},
    )


def listing_cost(request: SolveRequest, states: int) -> float:
    """Seconds to describe so many states at each of the request's times."""
    numbers = len(request.times) * max(states, request.state_probabilities)
    if numbers > _MOST_NUMBERS:
        raise TooLarge(
            f"This takes {numbers:,} state probabilities, and the limit is {_MOST_NUMBERS:,}. "
            "Ask for fewer `times`.",
            pointer="/times",
        )
    return 1e-4 * len(request.times) + 1.5e-7 * numbers


def _chain(model: Queue, request: SolveRequest) -> tuple[StationRates, Floats, csr_array]:
    rates = StationRates(model)
    states = states_reached(rates, model.initial_customers, max(request.times))
    diagonals = [rates.deaths(states[1:]), rates.births(states[:-1])]
    moves = diags_array(diagonals, offsets=[-1, 1], shape=(len(states), len(states)), format="csr")
    return rates, states, moves


def _snapshots(model: Queue, request: SolveRequest, progress: Progress) -> list[Snapshot]:
    rates, states, moves = _chain(model, request)
    initial = (states == model.initial_customers).astype(float)
    rows = transient(moves, initial, request.times, progress)
    first = int(states[0])
    count = request.state_probabilities or min(first + len(states), LISTED)
    found = []
    for time, shares in zip(request.times, rows, strict=True):
        snapshot: Snapshot = {"time": time, **occupancy(rates, states, shares)}
        offered, joins = shares * rates.offered(states), rates.joins(states)
        if coming := offered.sum():
            snapshot["prob_loss"] = float((offered * (1 - joins)).sum() / coming)
        if joining := (offered * joins).sum():
            snapshot["prob_wait"] = float(
                (offered * joins)[states >= rates.servers].sum() / joining
            )
        snapshot["state_probabilities"] = padded(shares, count, first=first).tolist()
        found.append(snapshot)
    return found
