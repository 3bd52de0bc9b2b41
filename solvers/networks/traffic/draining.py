"""Open traffic equations by following the customers, step by step, until nearly all have left.

Nothing is subtracted and nothing fills in. If half have left after so many steps from wherever
they start, no one has more than twice that many visits to come on average, which bounds the error.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from solvers.model.fields import Floats
from solvers.work import Progress

LONGEST_HALF_LIFE = 1024
# What is still to come, over all stations, as a share of the visits to the rarest.
TOLERANCE = 1e-15
_SMALLEST = 1e-300
_TYPICAL_HALVINGS = 70


def half_life(routing: csr_array) -> int | None:
    """The steps after which at most half are left, from any start. None if that takes long."""
    staying = np.ones(routing.shape[0])
    for steps in range(1, LONGEST_HALF_LIFE + 1):
        staying = routing @ staying
        if staying.max() <= 0.5:
            return steps
    return None


def draining_cost(routing: csr_array, steps: int) -> float:
    """Estimated seconds for `drain`, where the half life is `steps`."""
    return _TYPICAL_HALVINGS * steps * (1e-5 + 2e-9 * routing.nnz)


def drain(routing: csr_array, entries: Floats, steps: int, progress: Progress) -> Floats:
    """Mean visits by a customer who enters with the chances `entries`."""
    onward = csr_array(routing.T)
    visits, present, done = np.zeros(len(entries)), entries, 0.0
    while True:
        recent = np.zeros(len(entries))
        for _ in range(steps):
            recent += present
            present = onward @ present
        visits += recent
        left = float(present.sum())
        enough = max(TOLERANCE * float(visits.min()) / (2 * steps), _SMALLEST)
        if left <= enough:
            return visits
        done = max(done, math.log(left) / math.log(enough))
        progress(done)
