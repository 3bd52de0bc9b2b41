"""The steady state of an irreducible chain, from the rates between its states.

The diagonal is never read. The probabilities of a chain in discrete time serve as its rates.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.chains.elimination.fronts import TooDense
from solvers.chains.elimination.visits import eliminate, elimination_cost
from solvers.chains.iteration import iterate, iteration_cost
from solvers.chains.line import line_steady_state
from solvers.chains.rates import Rates, moves, sources
from solvers.model.fields import Floats
from solvers.work import Progress, unwatched

# Elimination that is estimated to take longer will not fit in memory.
LONGEST_ELIMINATION = 60.0


class Steady(NamedTuple):
    probabilities: Floats
    error: float
    """A bound on the sum of the errors, or 0 where each has nearly full relative precision."""


def steady_state(rates: Rates, progress: Progress = unwatched) -> Floats:
    """The share of time in each state. It calls kernels."""
    return steady_with_error(rates, progress).probabilities


def steady_with_error(rates: Rates, progress: Progress = unwatched) -> Steady:
    """By elimination where that fits in memory, and otherwise by iteration."""
    matrix = moves(rates)
    if _is_line(matrix):
        return Steady(line_steady_state(matrix.diagonal(1), matrix.diagonal(-1)), 0.0)
    try:
        return Steady(eliminate(matrix, progress), 0.0)
    except TooDense:
        pass
    return Steady(*iterate(matrix, progress))


def steady_cost(rates: Rates) -> float:
    """Estimated seconds for `steady_state`."""
    matrix = moves(rates)
    if _is_line(matrix):
        return 2e-4 + 1e-7 * matrix.nnz
    direct = elimination_cost(matrix)
    return direct if direct <= LONGEST_ELIMINATION else iteration_cost(matrix)


def _is_line(rates: csr_array) -> bool:
    if rates.nnz > 2 * rates.shape[0]:
        return False
    return bool((np.abs(rates.indices - sources(rates)) == 1).all())
