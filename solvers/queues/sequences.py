"""Arrays with an entry for each of 0, 1, 2, ..."""

import numpy as np

from solvers.model.distributions import Distribution, Geometric
from solvers.model.fields import Floats


def padded(values: Floats, length: int, *, first: int = 0) -> Floats:
    """So many entries: the values from index `first` on, as far as they fit, and otherwise 0."""
    found = np.zeros(length)
    overlap = found[first : first + len(values)]
    overlap[:] = values[: len(overlap)]
    return found


def size_chances(size: Distribution, length: int) -> Floats:
    """The chances of 0, 1, ..., so many of them, for a distribution on whole numbers from 1."""
    if isinstance(size, Geometric):
        return np.append(0.0, size.rate * size.survival(np.arange(length - 1)))
    values, chances = size.atoms
    found, near = np.zeros(length), values < length
    found[values[near].astype(int)] = chances[near]
    return found
