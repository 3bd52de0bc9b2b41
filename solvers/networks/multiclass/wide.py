"""Numbers of any size that are never negative: a double, with a binary exponent of its own.

Logarithms would lose a digit for each digit of their whole part. These lose none.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, kernel_with, warm_up
from solvers.model.fields import Floats

WIDE = np.dtype([("fraction", np.float64), ("exponent", np.int64)])
Wide = NDArray[np.void]

ZERO_EXPONENT = -(2**50)
# A fraction may drift this far from 1 before it is brought back.
DRIFT = 2.0**100
# A term with an exponent so far below another's cannot change their sum.
LOST = 600
HALVINGS = np.append(0.5 ** np.arange(LOST), 0.0)


def widen(values: Floats) -> Wide:
    numbers = np.empty(values.shape, WIDE)
    fractions, exponents = np.frexp(values)
    numbers["fraction"], numbers["exponent"] = fractions, exponents
    numbers["exponent"][values == 0] = ZERO_EXPONENT
    return numbers


def product(first: Wide, second: Wide) -> Wide:
    numbers = np.empty(np.broadcast_shapes(first.shape, second.shape), WIDE)
    np.multiply(first["fraction"], second["fraction"], out=numbers["fraction"])
    np.add(first["exponent"], second["exponent"], out=numbers["exponent"])
    return numbers


def ratio(above: Wide, below: Wide) -> Floats:
    return np.ldexp(above["fraction"] / below["fraction"], above["exponent"] - below["exponent"])


def logarithm(numbers: Wide) -> Floats:
    return np.log(numbers["fraction"]) + math.log(2) * numbers["exponent"]


def shares(numbers: Wide) -> Floats:
    """Each over the sum of all."""
    fractions, shifts = np.frexp(numbers["fraction"])
    exponents = numbers["exponent"] + shifts
    scaled = np.ldexp(fractions, exponents - exponents.max())
    return scaled / scaled.sum()


def running_products(factors: Floats) -> Wide:
    """1, the first factor, the product of the first two, and so on."""
    numbers = widen(np.append(1.0, factors))
    _accumulate(numbers)
    return numbers


@kernel_with(inline="always")
def add(fraction: float, exponent: int, other: float, other_exponent: int) -> tuple[float, int]:
    if exponent >= other_exponent:
        return fraction + other * HALVINGS[min(exponent - other_exponent, LOST)], exponent
    return other + fraction * HALVINGS[min(other_exponent - exponent, LOST)], other_exponent


@kernel_with(inline="always")
def rescaled(fraction: float, exponent: int) -> tuple[float, int]:
    """The same number, with its fraction within `DRIFT` of 1."""
    if 1 / DRIFT < fraction < DRIFT:
        return fraction, exponent
    fraction, shift = math.frexp(fraction)
    return fraction, exponent + shift if fraction else ZERO_EXPONENT


@kernel
def _accumulate(numbers: Wide) -> None:
    for index in range(1, len(numbers)):
        last, this = numbers[index - 1], numbers[index]
        fraction, shift = math.frexp(last["fraction"] * this["fraction"])
        exponent = last["exponent"] + this["exponent"] + shift
        this["fraction"], this["exponent"] = fraction, exponent if fraction else ZERO_EXPONENT


@warm_up
def _warm() -> None:
    running_products(np.ones(1))
