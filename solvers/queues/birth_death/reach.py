"""How far a birth-death process strays from its start by a given time."""

import math

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.queues.birth_death.rates import StationRates

# The chance of ever going further, on either side, is proven to be below this.
LOST = 1e-16
FURTHEST = 1_000_000


def states_reached(rates: StationRates, start: int, horizon: float) -> Floats:
    down = _steps(rates, start, -1, horizon)
    return np.arange(start - down, start + _steps(rates, start, 1, horizon) + 1, dtype=float)


def _steps(rates: StationRates, start: int, direction: int, horizon: float) -> int:
    outward, inward = (rates.births, rates.deaths)[::direction]
    room, span = rates.most - start if direction > 0 else start, 16
    while span < FURTHEST:
        states = start + direction * np.arange(min(span, room) + 1, dtype=float)
        away, back = outward(states), inward(states)
        if not away.all():
            return int(away.argmin())
        if _log_escape(away, back, horizon) < math.log(LOST):
            return span
        span += span // 4
    raise TooLarge(
        f"By the last of `times`, the number present may have moved by more than the limit of "
        f"{FURTHEST:,}. Ask for earlier times, or give a `capacity`.",
        pointer="/times",
    )


def _log_escape(away: Floats, back: Floats, horizon: float) -> float:
    """A bound on the chance of passing all these states, given their rates away and back.

    It is the mean number of attempts, times a bound on each one's success. One bound comes from
    reversibility: from state i, state j is never likelier than in the ratio of their weights.
    """
    if not horizon:
        return -math.inf
    weights = np.append(0.0, np.cumsum(np.log(away[:-1] / back[1:])))
    bounds = [float(weights[-1] - weights.max())]
    for first in (1, len(away) // 2):
        fastest, slowest = float(away[first:].max()), float(back[first:].min())
        bounds.append(_log_climb(len(away) - first, fastest * horizon, slowest * horizon))
    return math.log1p(float(away.max()) * horizon) + min(bounds)


def _log_climb(height: int, ups: float, downs: float) -> float:
    """Chernoff's bound on a walk ever climbing so high, in Poisson numbers of steps each way."""
    tilt = max((height + math.sqrt(height**2 + 4 * ups * downs)) / 2, downs) / max(ups, 1e-200)
    if tilt <= 1:
        return 0.0
    return max((tilt - 1) * (ups - downs / tilt), 0.0) - height * math.log(tilt)
