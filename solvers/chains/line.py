"""The steady state of a chain that moves only between neighbours: a product of ratios."""

import numpy as np

from solvers.model.fields import Floats

# A product of so many mantissas, each between 1/2 and 2, stays inside a double.
RUN = 512


def line_steady_state(births: Floats, deaths: Floats) -> Floats:
    """For positive rates up from states 0, 1, ... and down from 1, 2, ...

    Powers of two are kept apart as whole numbers, so no length or valley is too much.
    """
    (up, up_powers), (down, down_powers) = np.frexp(births), np.frexp(deaths)
    mantissas = np.append(1.0, up / down)
    powers = np.append(0, np.cumsum(up_powers - down_powers, dtype=np.int64))
    carried, carried_power = 1.0, 0
    for start in range(0, len(mantissas), RUN):
        run = slice(start, start + RUN)
        mantissas[run], gained = np.frexp(carried * np.cumprod(mantissas[run]))
        powers[run] += gained.astype(np.int64) + carried_power
        carried, carried_power = mantissas[run][-1], carried_power + int(gained[-1])
    weights = np.ldexp(mantissas, np.maximum(powers - powers.max(), -2000))
    return weights / weights.sum()
