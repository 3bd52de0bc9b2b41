"""Where any chain ends up: its closed classes, the chance of each, and the time to get there."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from solvers.chains.rates import Indices, sources
from solvers.chains.steady import steady_cost, steady_with_error
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.pace import every, stage
from solvers.work import Progress

PASSING = -1
# Below this share of the time, the restarts that measure a passage have lost their digits.
RAREST_RESTART = 1e-280
PASSAGE_TOLERANCE = 1e-6


class LongRun(NamedTuple):
    probabilities: Floats
    time_to_absorption: float
    """The mean time until a closed class is entered. Infinite if it is past a double."""
    error: float
    """A bound on the sum of the probabilities' errors, or 0 where nothing was iterated."""


def closed_classes(rates: csr_array) -> Indices:
    """Each state's closed class, numbered from 0, or PASSING if it is in none."""
    count, labels = connected_components(rates, connection="strong")
    if count == 1:
        return labels
    leaving = labels[sources(rates)]
    closed = np.ones(count, bool)
    closed[leaving[leaving != labels[rates.indices]]] = False
    return np.where(closed, np.cumsum(closed) - 1, PASSING).astype(np.int32)[labels]


def long_run(rates: csr_array, initial: Floats | None, progress: Progress) -> LongRun:
    """The long-run share of time in each state. With one closed class, no start is needed."""
    classes = closed_classes(rates)
    if not classes.any():
        whole = steady_with_error(rates, progress)
        return LongRun(whole.probabilities, 0.0, whole.error)
    passing = classes == PASSING
    weights: Floats = np.ones(1)
    time = error = done = 0.0
    if initial is not None:
        entered = initial
        if initial[passing].any():
            done = float(passing.mean())
            entered, time, error = _passage(rates, initial, passing, stage(progress, 0, done))
        if classes.max() > 0:
            weights = np.bincount(classes[~passing], entered[~passing]).astype(float)
    if not weights.sum() > 0:
        raise NotConverged(
            "The chain takes so long to reach a closed class that the chance of each is past "
            "double precision. Leave out the transitions into them."
        )
    shares, within = _mix(rates, classes, weights / weights.sum(), stage(progress, done, 1))
    return LongRun(shares, time, error + within)


def long_run_cost(rates: csr_array) -> float:
    """Estimated seconds for `long_run`."""
    passing, *sizes = np.bincount(closed_classes(rates) + 1).tolist()
    seconds = 4e-8 * rates.nnz + steady_cost(rates)
    if not passing and len(sizes) == 1:
        return seconds + 1e-4
    mixing = 4e-4 + 5e-4 * sum(size > 1 for size in sizes)
    return seconds + mixing + 1e-3 * bool(passing)


def _mix(
    rates: csr_array, classes: Indices, weights: Floats, progress: Progress
) -> tuple[Floats, float]:
    """Each closed class's weight, spread over its states by their own steady state."""
    shares = np.where(classes == PASSING, 0.0, weights[classes])
    order = np.argsort(classes, kind="stable")
    edges = np.searchsorted(classes[order], np.arange(len(weights) + 1))
    grouped, error, report = rates[order][:, order], 0.0, every(progress)
    for number in np.flatnonzero((np.diff(edges) > 1) & (weights > 0)):
        start, end = edges[number : number + 2]
        watched = stage(report, start / len(order), end / len(order))
        steady = steady_with_error(grouped[start:end, start:end], watched)
        shares[order[start:end]] *= steady.probabilities
        error += weights[number] * steady.error
        watched(1)
    return shares, error


def _passage(
    rates: csr_array, initial: Floats, passing: np.ndarray, progress: Progress
) -> tuple[Floats, float, float]:
    """The chance of entering the closed classes at each state, the mean time to it, the error.

    A chain that starts afresh at each absorption is irreducible, and its steady state has both.
    """
    onward = rates[passing]
    absorbed = onward @ (~passing).astype(float)
    restart, pace = initial[passing], onward.data.max()
    share = restart.sum()
    renewed = block_array(
        [
            [None, csr_array(restart[None] / share * pace)],
            [csr_array(absorbed[:, None]), onward[:, passing]],
        ],
        format="csr",
    )
    reached = np.sort(breadth_first_order(renewed, 0, return_predecessors=False))
    steady = steady_with_error(renewed[reached][:, reached], progress)
    times = np.zeros(renewed.shape[0])
    times[reached] = steady.probabilities
    restarts, times = float(times[0]), times[1:]
    # An error in the probabilities moves the flow into the closed classes by at most this share.
    error = steady.error and 2 * steady.error * max(1, absorbed.max() / pace) / (restarts or 1e-300)
    if error > PASSAGE_TOLERANCE:
        raise NotConverged(
            "The states outside the closed classes are too closely linked for elimination, and "
            "absorption is too rare for iteration to measure. Merge states."
        )
    if restarts < RAREST_RESTART:
        return np.zeros_like(initial), np.inf, error
    times *= share / restarts
    return initial + times @ onward / pace, float(times.sum()) / float(pace), error
