"""Numbers with their binary exponents held apart: they never overflow, and lose no digits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.model.fields import Floats

# The layout of a double.
_BIAS, _SHIFT = 1023, 52
_FRACTION = (1 << _SHIFT) - 1
# The exponent that stands for 0. Millions of them still sum within 64 bits.
_ZERO = -(1 << 30)


class Scaled(NamedTuple):
    """The numbers mantissa * 2 ** exponent."""

    mantissas: Floats
    exponents: NDArray[np.int64]


@kernel
def split(value: float) -> tuple[float, int]:
    """A mantissa in [1, 2) and an exponent. Unlike `frexp`, it lets a loop be vectorised."""
    bits = np.float64(value).view(np.int64)
    mantissa = np.int64((bits & _FRACTION) | (_BIAS << _SHIFT)).view(np.float64)
    return float(mantissa), int(bits >> _SHIFT) - _BIAS if value > 0 else _ZERO


@kernel
def power_of_two(exponent: int) -> float:
    """0 below the range of a double, and infinite above it."""
    biased = min(max(exponent + _BIAS, 0), 2 * _BIAS + 1)
    return float(np.int64(biased << _SHIFT).view(np.float64))


@kernel
def running_products(factors: Floats) -> Scaled:
    """1, the first factor, the product of the first two, and so on."""
    mantissas, exponents = np.empty(len(factors) + 1), np.empty(len(factors) + 1, np.int64)
    mantissas[0], exponents[0] = 1.0, 0
    for index, factor in enumerate(factors):
        mantissas[index + 1], shift = split(mantissas[index] * factor)
        exponents[index + 1] = exponents[index] + shift
    return Scaled(mantissas, exponents)


def unscaled(mantissas: Floats, exponents: NDArray[np.int64]) -> Floats:
    return np.ldexp(mantissas, np.maximum(exponents, -2 * _BIAS).astype(np.int32))


def division(part: Scaled, rest: Scaled, population: int) -> Floats:
    """The chances of 0, 1, ... `population` in one part, from the constants of the two parts."""
    exponents = part.exponents[: population + 1] + rest.exponents[population::-1]
    mantissas = part.mantissas[: population + 1] * rest.mantissas[population::-1]
    weights = unscaled(mantissas, exponents - exponents.max())
    return weights / weights.sum()


@warm_up
def _warm() -> None:
    running_products(np.ones(1))
