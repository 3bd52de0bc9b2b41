"""What exp(-x) has beyond its tangent at 0, for differences that are cancelled on paper."""

import numpy as np

from solvers.model.fields import Floats


def above_tangent(values: Floats) -> Floats:
    """exp(-x) - 1 + x, which as written cancels near 0."""
    near = np.clip(values, -0.5, 0.5)
    series = np.ones_like(near)
    for order in range(15, 2, -1):
        series = 1 - series * near / order
    return np.where(values == near, series * near * near / 2, np.expm1(-values) + values)
