"""The point at which a method's flows balance."""

from collections.abc import Callable

import numpy as np

from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.work import Progress

TOLERANCE = 1e-8
MOST_STEPS = 400
NUDGE = 1e-6
# No unknown moves further in one step; most are logarithms.
LONGEST_MOVE = 0.7

Correction = Callable[[Floats], Floats]


def settle(correction: Correction, start: Floats, progress: Progress) -> Floats:
    """Follows the corrections as a flow in time, in ever longer implicit steps (Kelley and Keyes).

    A jam has to travel to its place behind the bottleneck, which plain iteration does too slowly
    and Newton's method overshoots. Between fresh slopes, Broyden's update serves.
    """

    def watched(point: Floats) -> Floats:
        progress(0.0)
        with np.errstate(all="ignore"):
            return correction(point)

    point, change, span = start, watched(start), 2.0
    slopes, fresh = _slopes(watched, point, change), True
    for _ in range(MOST_STEPS):
        if np.abs(change).max() < TOLERANCE:
            return point
        if not np.isfinite(slopes).all():
            break
        step = np.linalg.solve(np.eye(len(point)) / span - slopes, change)
        step /= max(1.0, np.abs(step).max() / LONGEST_MOVE)
        after = watched(point + step)
        surprise = after - change - slopes @ step
        miss = np.linalg.norm(surprise) / np.linalg.norm(change)
        if miss < 0.8:
            slopes += np.outer(surprise, step) / (step @ step)
            point, change, fresh = point + step, after, False
            span = min(span * (3 if miss < 0.3 else 1), 1e6)
        elif fresh:
            span /= 4
        else:
            slopes, fresh = _slopes(watched, point, change), True
    raise NotConverged(
        "The flows between the blocking stations did not settle. Name another `method`, or send "
        "the model to /v1/simulate."
    )


def _slopes(correction: Correction, point: Floats, change: Floats) -> Floats:
    nudged = [correction(point + nudge) for nudge in NUDGE * np.eye(len(point))]
    slopes: Floats = (np.array(nudged) - change).T / NUDGE
    return slopes
