"""The standard gamma distribution, at shapes so large that the plain formulas fail."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from solvers.model.fields import Floats

# Past this shape, scipy's series for the lower tail stops before it has converged.
_LARGE_SHAPE = 5e4


def share_below(shape: float, x: Floats) -> Floats:
    share = special.gammainc(shape, x)
    far = _far_below(shape, x)
    share[far] = _lower_tail(shape, x[far])
    return share


def share_above(shape: float, x: Floats) -> Floats:
    share = special.gammaincc(shape, x)
    far = _far_below(shape, x)
    share[far] = 1 - _lower_tail(shape, x[far])
    return share


def gamma_density(shape: float, x: Floats) -> Floats:
    if shape < 100:
        return np.exp(special.xlogy(shape - 1, x) - x - math.lgamma(shape))
    # Stirling's series cancels the large terms before they are rounded.
    stirling = (1 / 12 - (1 / 360 - 1 / (1260 * shape**2)) / shape**2) / shape
    offset = (x - shape) / shape
    exponent = special.xlog1py(shape - 1, offset) - shape * offset - stirling
    return np.exp(exponent) / math.sqrt(2 * math.pi * shape)


def _far_below(shape: float, x: Floats) -> NDArray[np.bool_]:
    return (shape > _LARGE_SHAPE) & (x > shape / 2) & (x < shape - 4 * math.sqrt(shape))


def _lower_tail(shape: float, x: Floats) -> Floats:
    """Two terms of Temme's uniform expansion."""
    offset = (x - shape) / shape
    root = -np.sqrt(2 * (offset - np.log1p(offset)))
    first = 1 / offset - 1 / root
    second = root**-3 - offset**-3 - offset**-2 - 1 / (12 * offset)
    normal = np.exp(-shape * root**2 / 2) / math.sqrt(2 * math.pi * shape)
    return special.ndtr(root * math.sqrt(shape)) - normal * (first + second / shape)
