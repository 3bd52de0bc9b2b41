"""Uniform and exponential variates, in loops that the compiler turns into vector instructions.

Only integer operations and correctly rounded arithmetic are used, in a fixed order, so every
processor gives the same bits.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up

LANES = 64

_ONE = np.float64(1).view(np.uint64)
_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_FRACTION = np.uint64(2**52 - 1)
_TWO_TO_52 = np.float64(2**52).view(np.uint64)


def seeded(seed: np.random.SeedSequence) -> NDArray[np.uint64]:
    """The state of `LANES` generators: four words each, stored word by word."""
    state = np.ones(4 * LANES, np.uint64)
    state[: 3 * LANES] = seed.generate_state(3 * LANES, np.uint64)
    fill_uniform(state, np.empty(12 * LANES))
    return state


@kernel
def fill_uniform(state: NDArray[np.uint64], out: NDArray[np.float64]) -> None:
    """Fill whole rows of `LANES` from Doty-Humphrey's SFC64, strictly between 0 and 1."""
    for row in range(len(out) // LANES):
        for lane in range(LANES):
            first, second = state[lane], state[LANES + lane]
            third, counter = state[2 * LANES + lane], state[3 * LANES + lane]
            bits = first + second + counter
            state[lane] = second ^ (second >> np.uint64(11))
            state[LANES + lane] = third + (third << np.uint64(3))
            state[2 * LANES + lane] = ((third << np.uint64(24)) | (third >> np.uint64(40))) + bits
            state[3 * LANES + lane] = counter + np.uint64(1)
            one_to_two = np.uint64((bits >> np.uint64(12)) | _ONE).view(np.float64)
            out[np.uint64(row * LANES + lane)] = one_to_two - (1 - 2.0**-53)


@kernel
def to_exponential(values: NDArray[np.float64], mean: float) -> None:
    """Replace each uniform u by -mean log(u), to a few units in the last place."""
    for index in range(len(values)):
        # u = 2^exponent fraction, with the fraction between the roots of 1/2 and 2.
        bits = np.float64(values[index]).view(np.uint64) + (_ONE - _ROOT_HALF)
        biased = np.uint64((bits >> np.uint64(52)) | _TWO_TO_52).view(np.float64)
        exponent = biased - (2.0**52 + 1023)
        fraction = np.uint64((bits & _FRACTION) + _ROOT_HALF).view(np.float64)
        # log(fraction) = 2 atanh(ratio), whose series is summed in two halves.
        ratio = (fraction - 1) / (fraction + 1)
        square = ratio * ratio
        fourth = square * square
        even = 2 + fourth * (2 / 5 + fourth * (2 / 9 + fourth * (2 / 13 + fourth * (2 / 17))))
        odd = 2 / 3 + fourth * (2 / 7 + fourth * (2 / 11 + fourth * (2 / 15 + fourth * (2 / 19))))
        values[index] = -mean * (exponent * math.log(2) + ratio * (even + square * odd))


@warm_up
def _example() -> None:
    seeded(np.random.SeedSequence(0))
    to_exponential(np.full(1, 0.5), 1.0)
