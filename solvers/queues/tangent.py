"""What exp(-x) has beyond its tangent at 0, for differences that are cancelled on paper."""

import numpy as np
from scipy import special

from solvers.model.fields import Floats


def above_tangent(values: Floats) -> Floats:
    """exp(-x) - 1 + x for x >= 0, which as written cancels near 0."""
    return -values * np.expm1(-values) - special.gammainc(2, values)
