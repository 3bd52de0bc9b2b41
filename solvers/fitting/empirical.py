"""The samples themselves as a distribution, of bounded size."""

import numpy as np

from solvers.fitting.likelihood import Candidate
from solvers.fitting.sample import Sample
from solvers.model.fields import Floats

MOST_VALUES = 1000


def resampling(sample: Sample) -> Candidate:
    """Every distinct value; or, of too many, the means of runs that shorten towards the tail."""
    ordered, count = sample.ordered, len(sample.ordered)
    values, counts = np.unique(ordered, return_counts=True)
    if len(values) > MOST_VALUES:
        even = np.linspace(0, count, MOST_VALUES * 4 // 5, endpoint=False)
        tail = count - np.geomspace(1, count, MOST_VALUES // 5).round()
        firsts = np.unique(np.append(even, tail).astype(int))
        counts = np.diff(firsts, append=count)
        values = np.add.reduceat(ordered, firsts) / counts
    ranks = np.append(0, np.cumsum(counts))

    def tails(t: Floats) -> tuple[Floats, Floats]:
        below = ranks[np.searchsorted(values, t)]
        return np.log(below / count), np.log((count - below) / count)

    listed = {"values": values.tolist(), "probabilities": (counts / count).tolist()}
    return Candidate({"type": "empirical", **listed}, tails, 2 * len(values) - 1)
