"""Sparse equations of the form x = constant + links @ x, with nothing negative in them."""

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array
from scipy.sparse.linalg import splu

from solvers.model.fields import Floats

# Among fewer unknowns, elimination is quick however it fills in.
FEWEST_ITERATED = 300
MOST_SWEEPS = 1000


def solve_linear(links: csr_array, constant: Floats) -> Floats:
    """Infinite if the equations are singular.

    Tangled networks fill in under elimination but soon settle, and long lines do the opposite.
    """
    if len(constant) >= FEWEST_ITERATED:
        values = constant
        with np.errstate(over="ignore"):
            for _ in range(MOST_SWEEPS):
                values, previous = constant + links @ values, values
                if np.array_equal(values, previous):
                    return values
    try:
        factors = splu(csc_array(eye_array(len(constant)) - links), diag_pivot_thresh=0)
    except RuntimeError:
        return np.full(constant.shape, np.inf)
    return np.asarray(factors.solve(constant))


def ratio(top: Floats, bottom: Floats) -> Floats:
    """0 where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0)
