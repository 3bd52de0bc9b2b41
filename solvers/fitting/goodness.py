"""How near a distribution lies to the samples."""

import numpy as np

from solvers.fitting.likelihood import Tails
from solvers.fitting.result import QuantilePair
from solvers.fitting.sample import Sample
from solvers.model.fields import Floats

_KS_POINTS, _QQ_POINTS = 10_000, 50


def ks_statistic(tails: Tails, sample: Sample) -> float:
    """Taken at the edges of each value's interval, so that rounding is not held against a fit."""
    lower, upper, counts = sample.distinct
    ranks = np.cumsum(counts)
    count = ranks[-1]
    chosen = np.arange(len(ranks))
    if len(ranks) > _KS_POINTS:
        chosen = np.searchsorted(ranks, np.linspace(0, count, _KS_POINTS))
    edges = np.append(lower[chosen], upper[chosen])
    observed = np.append(ranks[chosen] - counts[chosen], ranks[chosen]) / count
    return float(np.abs(np.exp(tails(edges)[0]) - observed).max())


def qq_points(tails: Tails, sample: Sample) -> list[QuantilePair]:
    """Order statistics evenly spread in rank, with more in the upper tail, where queues form."""
    count = len(sample.ordered)
    shares = np.append((np.arange(_QQ_POINTS) + 0.5) / _QQ_POINTS, [0.995, 0.999])
    ranks = np.unique((shares * count).astype(int))
    chances = (ranks + 0.5) / count
    fitted = _quantiles(tails, chances, sample.mean)
    rows = zip(chances.tolist(), sample.ordered[ranks].tolist(), fitted.tolist(), strict=True)
    return [QuantilePair(probability=p, observed=seen, fitted=fit) for p, seen, fit in rows]


def _quantiles(tails: Tails, chances: Floats, scale: float) -> Floats:
    """By bisection of the logarithm, to about seven digits; 0 far below the scale."""
    logs, targets = np.zeros_like(chances), np.log(chances)
    for halvings in range(30):
        short = tails(scale * np.exp(logs))[0] < targets
        logs += np.where(short, 32, -32) / 2**halvings
    return np.where(logs > -63, scale * np.exp(logs), 0)
