"""Gamma variates by inversion, from a table of their logarithms against normal scores."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from solvers.kernels import kernel, warm_up

# The table reaches past the scores of the least and the greatest uniform, which are 8.21.
_REACH, _KNOTS_PER_UNIT = 8.25, 256


def table(shape: float) -> NDArray[np.float64]:
    """The logarithms of the quantiles of a gamma distribution with mean 1."""
    scores = np.arange(2 * _REACH * _KNOTS_PER_UNIT + 1) / _KNOTS_PER_UNIT - _REACH
    tails, lower = special.ndtr(-np.abs(scores)), scores < 0
    quantiles = np.concatenate(
        [special.gammaincinv(shape, tails[lower]), special.gammainccinv(shape, tails[~lower])]
    )
    # Where a quantile may underflow, the distribution function is a plain power.
    logs = (special.log_ndtr(scores) + special.gammaln(1 + shape)) / shape - np.log(shape)
    np.log(quantiles / shape, out=logs, where=quantiles > 1e-100)
    return logs


@kernel
def to_logarithms(logs: NDArray[np.float64], scores: NDArray[np.float64]) -> None:
    """Replace each normal score by the cubic through its four nearest knots, or by -700."""
    for index in range(len(scores)):
        place = (scores[index] + _REACH) * _KNOTS_PER_UNIT
        knot = int(place)
        part, here = place - knot, logs[knot]
        back, on, beyond = here - logs[knot - 1], logs[knot + 1] - here, logs[knot + 2] - here
        bend, twist = (on - back) / 2, (beyond - 3 * on + back) / 6
        scores[index] = max(here + part * (on + (part - 1) * (bend + (part + 1) * twist)), -700.0)


@warm_up
def _example() -> None:
    to_logarithms(np.zeros(4), np.full(1, 1 / _KNOTS_PER_UNIT - _REACH))
