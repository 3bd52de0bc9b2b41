"""The long run of a network's chain, and what it costs to find."""

from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from solvers.chains.elimination.visits import slice_cost
from solvers.chains.iteration import iterate, iteration_cost
from solvers.chains.rates import moves, sources
from solvers.chains.steady import Steady, steady_cost, steady_with_error
from solvers.method import Solution
from solvers.model.errors import NoMethod, NotConverged
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.networks.deadlock import require_no_deadlock
from solvers.networks.markov.measures import solution_of
from solvers.networks.markov.size import count_states, row_width
from solvers.networks.markov.space import Space
from solvers.networks.markov.stops import phase_count, plan_of
from solvers.pace import stage
from solvers.work import Progress

EXACT_ERROR = 1e-9
# Elimination keeps the digits of the smallest probabilities, which is worth so many seconds.
PATIENCE = 1.0


def solve(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    require_no_deadlock(network)
    space = Space(plan_of(network), count_states(network))
    rates = moves(space.explore(stage(progress, 0, 0.15)))
    chances, error = _long_run(rates, stage(progress, 0.15, 0.95))
    flows = space.flows(chances, stage(progress, 0.95, 1))
    solution = solution_of(network, space, chances, flows, request.state_probabilities or 0)
    if error:
        solution.warnings.append(
            f"The {len(chances):,} states were solved by iteration. Their probabilities are off "
            f"by at most {error:.1g} in all, so a probability near or below that is not reliable."
        )
    if error > EXACT_ERROR:
        solution.accuracy = "approximate"
    return solution


def cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    require_no_deadlock(network)
    states, plan = count_states(network), plan_of(network)
    each = sum(
        len(stop.ways) * min(plan.seats(index), phase_count(stop.service)) + bool(stop.arrivals)
        for index, stop in enumerate(plan.stops)
    )
    transitions = states * min(0.7 * each, 3 * plan.population or each)
    building = 3.5e-3 + 1e-8 * transitions * row_width(plan)
    # The states lie on a lattice, and elimination ends on one slice through it.
    phased = sum(
        min(plan.seats(index), phase_count(stop.service) - 1)
        + bool(stop.arrivals and phase_count(stop.arrivals) > 1)
        for index, stop in enumerate(plan.stops)
    )
    dimensions = max(len(plan.stops) - bool(plan.population) + phased / 2, 1)
    slicing = slice_cost(states, 0.7 * states ** (1 - 1 / dimensions))
    return building + 4e-6 * transitions + min(PATIENCE, slicing)


def _long_run(rates: csr_array, progress: Progress) -> Steady:
    """States that the chain leaves for good get no share."""
    count, labels = connected_components(rates, connection="strong")
    if count == 1:
        return _steady(rates, progress)
    origins = labels[sources(rates)]
    lasting = np.setdiff1d(labels, origins[origins != labels[rates.indices]])
    if len(lasting) > 1:
        raise NoMethod(
            "The long run of this network depends on how it starts. Send it to /v1/simulate, "
            "with `initial_customers`."
        )
    kept, chances = np.flatnonzero(labels == lasting[0]), np.zeros(len(labels))
    chances[kept], error = _steady(rates[kept][:, kept], progress)
    return Steady(chances, error)


def _steady(rates: csr_array, progress: Progress) -> Steady:
    """Many stations make a chain of many dimensions, on which iteration is far the quicker."""
    if rates.shape[0] == 1:
        return Steady(np.ones(1), 0.0)
    if steady_cost(rates) > PATIENCE + iteration_cost(rates):
        with suppress(NotConverged):
            found = Steady(*iterate(rates, progress))
            if found.error <= EXACT_ERROR:
                return found
    return steady_with_error(rates, progress)
