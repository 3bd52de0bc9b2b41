"""Numbers that carry a derivative in a tiny imaginary part (Squire and Trapp's complex step)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Duals = NDArray[Any]

STEP = 1e-30


def larger(first: Duals, second: Duals | float) -> Duals:
    return np.where(first.real >= np.real(second), first, second)


def smaller(first: Duals, second: Duals | float) -> Duals:
    return np.where(first.real <= np.real(second), first, second)


def ratio(above: Duals, below: Duals) -> Duals:
    """The quotient, or 0 where `below` is not positive."""
    positive = below.real > 0
    return np.where(positive, above / np.where(positive, below, 1), 0)
