"""Times between the marked jumps of a Markov chain: phase-type variates and Markovian arrivals."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up


@kernel
def walk(
    generator: np.random.Generator,
    means: NDArray[np.float64],
    onward: NDArray[np.float64],
    phase: int,
    out: NDArray[np.float64],
) -> int:
    """Follow the chain from `phase`, and give the phase that it has come to.

    Row i of `onward` sums up the chances of the jumps from i: first to each phase unmarked, then
    to each marked. `out` comes with a unit exponential for the first stay of each time.
    """
    phases = len(means)
    for index in range(len(out)):
        time = means[phase] * out[index]
        while True:
            chance = generator.random()
            low, high = 0, 2 * phases - 1
            while low < high:
                middle = (low + high) // 2
                if onward[phase, middle] <= chance:
                    low = middle + 1
                else:
                    high = middle
            if low >= phases:
                break
            phase = low
            time += means[phase] * generator.standard_exponential()
        out[index], phase = time, low - phases
    return phase


@warm_up
def _example() -> None:
    walk(np.random.default_rng(0), np.ones(1), np.array([[0.0, 1.0]]), 0, np.ones(1))
