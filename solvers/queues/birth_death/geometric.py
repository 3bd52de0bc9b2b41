"""Sums over the weights exp(-decay * j) for 0 <= j < count, accurate however small the decay."""

import math


def total(decay: float, count: float) -> float:
    """The sum of the weights. The decay must not be negative."""
    return math.expm1(-decay * count) / math.expm1(-decay) if decay else count


def mean(decay: float, count: float) -> float:
    """The mean of j under the weights."""
    if count <= 1:
        return 0.0
    if decay < 0:
        return count - 1 - mean(-decay, count)
    if count == math.inf:
        return _unbounded_mean(decay)
    if decay * count > 0.1:
        return _unbounded_mean(decay) - count * _unbounded_mean(decay * count)
    return count * _regular_part(decay * count) - _regular_part(decay)


def _unbounded_mean(decay: float) -> float:
    return -math.exp(-decay) / math.expm1(-decay)


def _regular_part(decay: float) -> float:
    """1 / decay less the unbounded mean, by its series in Bernoulli numbers."""
    return 1 / 2 - decay / 12 + decay**3 / 720 - decay**5 / 30240 + decay**7 / 1209600
