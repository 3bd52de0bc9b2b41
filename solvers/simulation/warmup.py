"""How much of each run to leave out, so that its start is forgotten.

Cutting a run where its own data suggest biases what is left. So pilot runs, on streams of their
own, choose one warm-up for all the replications.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.run import Run

PILOTS = 4
BATCHES = 32
SHORTEST_PILOT, LONGEST_PILOT = 2**14, 2**22
# A warm-up is at least this share of the run. It is at most the run, or so many customers.
LEAST_SHARE = 0.02
ALLOWANCE = 2**20


class Warmup(NamedTuple):
    customers: int
    time: float
    settled: bool


def choose(
    customers: float, least: float, places: Sequence[str], pilots: Callable[[int], Run]
) -> Warmup:
    """The warm-up for runs of about so many customers, by the numbers present at `places`.

    `least` must pass whatever the pilots show. `pilots` starts a pilot by its number.
    """
    most = max(customers, ALLOWANCE)
    length = SHORTEST_PILOT
    while True:
        present, gap = _batch_means(list(map(pilots, range(PILOTS))), places, length // BATCHES)
        cut = mser(present)
        settled = cut <= BATCHES // 2
        if settled or 4 * length > min(most, LONGEST_PILOT):
            break
        length *= 4
    # MSER stops where the bias sinks into the pilots' noise, and the whole result has less noise.
    needed = max(2 * cut * length / BATCHES, least)
    chosen = math.ceil(min(max(needed, LEAST_SHARE * customers), most) if settled else most)
    return Warmup(chosen, chosen * gap, settled and needed <= most)


def expected(customers: float, least: float) -> float:
    """About how many customers `choose` will come to, without running anything."""
    return min(max(least, LEAST_SHARE * customers, 1000), max(customers, ALLOWANCE))


def mser(series: Floats) -> int:
    """How many rows to drop to make the standard error of the rest least (White, 1997).

    The errors of several columns add up. The last quarter always stays, since a handful of values
    can agree by chance.
    """
    scaled, count = series / (series.max() or 1), len(series)
    errors = [scaled[cut:].var(axis=0).sum() / (count - cut) for cut in range(3 * count // 4 + 1)]
    return int(np.argmin(np.round(errors, 18)))


def _batch_means(pilots: Sequence[Run], places: Sequence[str], size: int) -> tuple[Floats, float]:
    """The mean number at each place in each batch, and the mean time between customers."""
    present, times = np.zeros((BATCHES, len(places))), np.zeros((BATCHES, 1))
    for pilot in pilots:
        for batch in range(BATCHES):
            pilot.advance_customers(size)
            seen = pilot.observe()
            present[batch] += [seen[place]["sums"]["present"] for place in places]
            times[batch] += seen["/system"]["sums"]["time"]
    gap = float(times.sum()) / (len(pilots) * BATCHES * size)
    return present / np.where(times > 0, times, 1), gap
