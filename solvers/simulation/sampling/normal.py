"""Normal variates by inversion, and powers of e, with the same bits on every processor."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.sampling.lanes import LANES, to_exponential

# With r = (8 - log(4 u (1 - u)))^(-1/2), the normal quantile is (2 u - 1) P(10 r - 2.5) / r: the
# form is after Giles (2011). P interpolates at 32 Chebyshev points, which span every u that the
# generator gives. Row by row, these are its coefficients of degrees 28 to 31, 24 to 27, and so on.
_QUANTILE = (
    (
        -0.00030397067901663034,
        0.0002440467032450721,
        3.6897462486897855e-05,
        -2.5273611417864234e-05,
    ),
    (-0.002085680385358265, 0.0034291036725980187, 0.0010912770497132139, -0.001140529666349395),
    (0.0024479368963822848, 0.011443195132742648, 0.0016064278121813995, -0.007340639531710051),
    (0.0145058006853818, 0.005173929565232051, -0.00959607319462975, -0.012108104884267284),
    (-0.011715961373727898, -0.026332211442760284, -0.008918643039300326, 0.0099516997746874),
    (-0.05595578829212072, -0.00899102429517306, 0.04041803139947861, 0.03014841444802255),
    (0.043636475095691164, 0.06609502555625056, 0.031364279925806864, -0.033897132015338116),
    (0.9409606555869794, -0.4217176855726446, -0.13322175225423954, -0.01164593514044888),
)
# Taylor's series, in pairs from degrees 12 and 13 down.
_EXP = tuple((1 / math.factorial(n), 1 / math.factorial(n + 1)) for n in range(12, -1, -2))
# The first part of log(2) has so few bits that its multiples are exact.
_LOG_TWO, _LOG_TWO_REST = 0.693145751953125, 1.4286068203094173e-06
# Adding this rounds to a whole number, and leaves its biased exponent in the last bits.
_ROUNDER = 1.5 * 2.0**52 + 1023


@kernel
def to_normal(values: NDArray[np.float64], mean: float, std: float) -> None:
    """Replace each uniform by the normal value that is passed with that chance, to 1e-13."""
    depths = 4 * values * (1 - values)
    to_exponential(depths, 1.0)
    for index in range(len(values)):
        root = math.sqrt(8 + depths[index])
        point = 10 / root - 2.5
        square = point * point
        fourth = square * square
        zeroth = first = second = third = 0.0
        for step in range(len(_QUANTILE)):
            row = _QUANTILE[step]
            zeroth, first = zeroth * fourth + row[0], first * fourth + row[1]
            second, third = second * fourth + row[2], third * fourth + row[3]
        polynomial = zeroth + point * first + square * (second + point * third)
        values[index] = mean + std * (1 - 2 * values[index]) * root * polynomial


@kernel
def exponentiate(values: NDArray[np.float64]) -> None:
    """Replace each x, from -708 to 709, by exp(x), to a few units in the last place."""
    for index in range(len(values)):
        rounded = values[index] * (1 / math.log(2)) + _ROUNDER
        exponent = rounded - _ROUNDER
        rest = values[index] - exponent * _LOG_TWO - exponent * _LOG_TWO_REST
        square = rest * rest
        even = odd = 0.0
        for step in range(len(_EXP)):
            pair = _EXP[step]
            even, odd = even * square + pair[0], odd * square + pair[1]
        power = np.uint64(np.float64(rounded).view(np.uint64) << np.uint64(52)).view(np.float64)
        values[index] = (even + rest * odd) * power


@warm_up
def _example() -> None:
    to_normal(np.full(LANES, 0.5), 0.0, 1.0)
    exponentiate(np.zeros(1))
