"""Uniform and exponential variates, made by vector instructions.

Only integer operations and correctly rounded arithmetic are used, in a fixed order, so every
processor gives the same bits.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up
from solvers.simulation.sampling.vectors import WIDTH, load, recast, store

LANES = 64

# Two short loops over a piece in the nearest cache overlap more of their work than one long loop.
_PIECE = 256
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
    for lane in range(0, LANES, WIDTH):
        first, second = load(state, lane), load(state, LANES + lane)
        third, counter = load(state, 2 * LANES + lane), load(state, 3 * LANES + lane)
        for row in range(len(out) // LANES):
            bits = first + second + counter
            first, second = second ^ (second >> 11), third + (third << 3)
            third, counter = ((third << 24) | (third >> 40)) + bits, counter + 1
            store(out, row * LANES + lane, recast((bits >> 12) | _ONE) - (1 - 2.0**-53))
        for word, vector in enumerate((first, second, third, counter)):
            store(state, word * LANES + lane, vector)


@kernel
def to_exponential(values: NDArray[np.float64], mean: float) -> None:
    """Replace each uniform u by -mean log(u), to a few units in the last place."""
    if len(values) % WIDTH:
        raise ValueError("The values must fill whole vectors.")
    ratios = np.empty(_PIECE)
    for start in range(0, len(values), _PIECE):
        size = min(len(values) - start, _PIECE)
        for index in range(0, size, WIDTH):
            # u = 2^exponent fraction, with the fraction between the roots of 1/2 and 2.
            bits = recast(load(values, start + index)) + (_ONE - _ROOT_HALF)
            exponent = recast((bits >> 52) | _TWO_TO_52) - (2.0**52 + 1023)
            fraction = recast((bits & _FRACTION) + _ROOT_HALF)
            store(values, start + index, exponent * math.log(2))
            store(ratios, index, (fraction - 1) / (fraction + 1))
        for index in range(0, size, WIDTH):
            # log(fraction) = 2 atanh(ratio), whose series is summed in two halves.
            ratio = load(ratios, index)
            square = ratio * ratio
            power = square * square
            even = 2 + power * (2 / 5 + power * (2 / 9 + power * (2 / 13 + power * (2 / 17))))
            odd = 2 / 3 + power * (2 / 7 + power * (2 / 11 + power * (2 / 15 + power * (2 / 19))))
            logs = load(values, start + index) + ratio * (even + square * odd)
            store(values, start + index, -mean * logs)


@warm_up
def _example() -> None:
    seeded(np.random.SeedSequence(0))
    to_exponential(np.full(WIDTH, 0.5), 1.0)
