"""Phase-type variates, by following the chain until it leaves its phases."""

import numpy as np
from numpy.typing import NDArray

from solvers.kernels import kernel, warm_up


@kernel
def walk(
    generator: np.random.Generator,
    means: NDArray[np.float64],
    onward: NDArray[np.float64],
    out: NDArray[np.float64],
) -> None:
    """Row i of `onward` sums up the chances of each phase after i; its last row, at the start.

    `out` comes with a unit exponential for the first stay of each walk.
    """
    phases = len(means)
    for index in range(len(out)):
        time, phase, first = 0.0, phases, True
        while True:
            chance = generator.random()
            low, high = 0, phases
            while low < high:
                middle = (low + high) // 2
                if onward[phase, middle] <= chance:
                    low = middle + 1
                else:
                    high = middle
            phase = low
            if phase == phases:
                break
            time += means[phase] * (out[index] if first else generator.standard_exponential())
            first = False
        out[index] = time


@warm_up
def _example() -> None:
    walk(np.random.default_rng(0), np.ones(1), np.array([[0.0], [1.0]]), np.ones(1))
