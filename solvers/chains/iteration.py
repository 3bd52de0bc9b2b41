"""The steady state of a chain too tangled for elimination, with a proven bound on its error.

With one state as the root, the visits to the others solve a nonsingular M-matrix system. Its error
is the residual weighted by the mean time to reach the root, and any vector that passes a test of
one product bounds those times from above.
"""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, bicgstab

from solvers.chains.rates import Indices, compressed, jump_chain
from solvers.kernels import kernel, warm_up
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.work import Progress

# The most by which all the probabilities together may be off, and what is aimed for.
TOLERANCE, AIM = 1e-8, 1e-11
ROUNDS = 6
FIRST_SWEEPS = 60
MOST_STEPS = 600
ROUNDING = float(np.finfo(float).eps)


def iterate(rates: csr_array, progress: Progress) -> tuple[Floats, float]:
    """The probabilities, and a bound on the sum of their errors."""
    steps = itertools.count()

    def tick() -> None:
        progress(1 - 300 / (300 + next(steps)))

    outward, holding = jump_chain(rates), 1 / rates.sum(axis=1)
    inward = outward.T.tocsr()
    visits = np.ones(len(holding))
    for _ in range(FIRST_SWEEPS):
        _sweep(*compressed(inward), np.zeros_like(visits), visits, -1)
        visits /= visits.max()
        tick()
    root, error, reach = -1, np.inf, None
    with np.errstate(all="ignore"):
        for _ in range(ROUNDS):
            if root < 0 or visits[root] < 0.01 * visits.max():
                root, reach = int(visits.argmax()), None
            visits /= visits[root]
            visits = np.abs(visits + _solve(inward, inward @ visits - visits, root, 1e-9, tick))
            if reach is None:
                reach = _times_to_root(outward, holding, root, tick)
            before, error = error, _error(inward, visits, holding, reach)
            if error <= AIM or before / 2 < error <= TOLERANCE:
                break
    if not error <= TOLERANCE:
        raise NotConverged(
            f"These {len(visits):,} states are too closely linked for elimination, and iteration "
            f"could not prove an error below {TOLERANCE:g}. Merge states, or bring the slowest "
            "rates nearer to the fastest."
        )
    return visits * holding / (visits @ holding), error


def iteration_cost(rates: csr_array) -> float:
    """Estimated seconds for `iterate`."""
    return 0.05 + 4e-6 * rates.nnz


def _error(inward: csr_array, visits: Floats, holding: Floats, reach: Floats | None) -> float:
    if reach is None:
        return np.inf
    rounding = ROUNDING * (np.diff(inward.indptr) + 2) * visits
    return float(2 * (np.abs(inward @ visits - visits) + rounding) @ reach / (visits @ holding))


def _times_to_root(
    outward: csr_array, holding: Floats, root: int, tick: Callable[[], None]
) -> Floats | None:
    """Upper bounds on the mean time from each state to the root, if any can be proven."""
    padded, times = holding + holding.mean(), np.zeros_like(holding)
    gain = times
    for _ in range(3):
        times = times + _solve(outward, padded - gain, root, 0.1 / np.sqrt(len(times)), tick)
        gain = times - outward @ times
        sure = gain - ROUNDING * (np.diff(outward.indptr) + 2) * np.abs(times).max()
        least = np.delete(sure / padded, root).min()
        if least > 0.3:
            return times / least
    return None


def _solve(
    jumps: csr_array, source: Floats, root: int, tolerance: float, tick: Callable[[], None]
) -> Floats:
    """x = source + jumps x, but 0 at the root, by BiCGSTAB with symmetric Gauss-Seidel."""
    arrays = compressed(jumps)

    def apply(values: Floats) -> Floats:
        balance = values - jumps @ values
        balance[root] = 0
        return balance

    def precondition(residual: Floats) -> Floats:
        tick()
        values = np.zeros_like(residual)
        _sweep(*arrays, residual, values, root)
        return values

    source[root] = 0
    scale = np.abs(source).max() or 1.0
    found, _ = bicgstab(
        LinearOperator(jumps.shape, apply, dtype=float),
        source / scale,
        rtol=tolerance,
        maxiter=MOST_STEPS,
        M=LinearOperator(jumps.shape, precondition, dtype=float),
    )
    return np.nan_to_num(scale * found, posinf=0, neginf=0)


@kernel
def _sweep(
    starts: Indices, others: Indices, shares: Floats, source: Floats, values: Floats, root: int
) -> None:
    """One pass of Gauss-Seidel up the states and one down."""
    count = len(values)
    for turn in range(2 * count):
        state = turn if turn < count else 2 * count - 1 - turn
        if state != root:
            total = source[state]
            for link in range(starts[state], starts[state + 1]):
                total += shares[link] * values[others[link]]
            values[state] = total


@warm_up
def _warm() -> None:
    _sweep(*compressed(csr_array(np.ones((1, 1)))), np.zeros(1), np.zeros(1), 0)
