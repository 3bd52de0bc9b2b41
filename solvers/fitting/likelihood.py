"""The interval-censored likelihood, in logarithms so that no outlier is lost to underflow."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from solvers.fitting.sample import Cells
from solvers.model.fields import Floats

# The logarithms of P(X < t) and of P(X >= t).
Tails = Callable[[Floats], tuple[Floats, Floats]]
_IMPOSSIBLE = 1e300


class Candidate(NamedTuple):
    """A distribution as a model gives it, its tails, and how many numbers were estimated."""

    distribution: dict[str, Any]
    tails: Tails
    parameters: int


def log_likelihood(candidate: Candidate, cells: Cells) -> float:
    """Of the mean density over each cell, which for an exact value is the density itself."""
    lower, upper, counts = cells
    below, above = (tail.reshape(2, -1) for tail in candidate.tails(np.concatenate([lower, upper])))
    early = below[1] < above[0]
    larger, smaller = np.where(early, below[::-1], above)
    chances = larger + np.log(-np.expm1(smaller - larger))
    total = float(counts @ (chances - np.log(upper - lower)))
    return total if np.isfinite(total) else -np.inf


def likeliest(
    build: Callable[..., Candidate],
    cells: Cells,
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]] | None = None,
) -> Candidate:
    """Maximise over the arguments of `build`, in each of which 0.1 must be a modest step."""
    count = cells.counts.sum()

    def loss(point: Floats) -> float:
        return min(-log_likelihood(build(*point), cells) / count, _IMPOSSIBLE)

    simplex = np.array(start) + 0.1 * np.eye(len(start) + 1, len(start), -1)
    options = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-3 / count, "maxfev": 400}
    found = optimize.minimize(loss, start, method="Nelder-Mead", bounds=bounds, options=options)
    return build(*found.x)


def from_survival(log_survival: Floats) -> tuple[Floats, Floats]:
    return np.log(-np.expm1(log_survival)), log_survival


def gamma_tails(shape: Floats | float, scaled: Floats) -> tuple[Floats, Floats]:
    """Of a gamma time of scale 1. Past the range of a double, the leading asymptotic terms."""
    below, above = np.log(special.gammainc(shape, scaled)), np.log(special.gammaincc(shape, scaled))
    if min(below.min(), above.min()) < -650:
        front = shape * np.log(scaled) - scaled - special.gammaln(shape)
        below = np.where(below < -650, front - np.log(shape - shape * scaled / (shape + 1)), below)
        above = np.where(above < -650, front - np.log(scaled - shape + 1), above)
    return below, above
