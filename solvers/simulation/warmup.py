"""How much of each run to leave out, so that the empty start is forgotten.

Cutting a run where its own data suggest biases what is left. So pilot runs, on streams of their
own, choose one warm-up for all the replications.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.simulation.feed import Feed
from solvers.simulation.tallies.totals import Totals

PILOTS = 4
BATCHES = 64
SHORTEST_PILOT, LONGEST_PILOT = 2**14, 2**22
# A warm-up is at least this share of the run. It is at most the run, or so many customers.
LEAST_SHARE = 0.02
ALLOWANCE = 2**20


class Warmup(NamedTuple):
    customers: int
    time: float
    settled: bool


def choose(queue: Queue, customers: float, pilots: Callable[[int], Feed]) -> Warmup:
    """The warm-up for runs of about so many customers. `pilots` starts a pilot by its number."""
    most = max(customers, ALLOWANCE)
    length = SHORTEST_PILOT
    while True:
        waits, gap = _batch_means([pilots(number) for number in range(PILOTS)], length // BATCHES)
        cut = mser(waits)
        settled = cut <= BATCHES // 2
        if settled or 4 * length > min(most, LONGEST_PILOT):
            break
        length *= 4
    # MSER stops where the bias sinks into the pilots' noise, and the whole result has less noise.
    needed = max(2 * cut * length / BATCHES, relaxation(queue))
    chosen = math.ceil(min(max(needed, LEAST_SHARE * customers), most) if settled else most)
    return Warmup(chosen, chosen * (gap or 1 / arrival_rate(queue)), settled and needed <= most)


def expected(queue: Queue, customers: float) -> float:
    """About how many customers `choose` will come to, without running anything."""
    return min(max(relaxation(queue), LEAST_SHARE * customers, 1000), max(customers, ALLOWANCE))


def mser(series: Floats) -> int:
    """How many values to drop to make the standard error of the rest least (White, 1997).

    The last quarter always stays, since a handful of values can agree by chance.
    """
    scaled = series / (series.max() or 1)
    errors = [scaled[cut:].var() / (len(series) - cut) for cut in range(3 * len(series) // 4 + 1)]
    return int(np.argmin(np.round(errors, 18)))


def relaxation(queue: Queue) -> float:
    """Arrivals that must pass whatever the pilots show, since waits can hide a slow drift."""
    service, arrivals = queue.service, queue.arrivals
    load = arrival_rate(queue) * service.mean
    # Servers fill, and sources fall out of step, before anyone has to wait.
    filling = 10 * max(load, 1) * max(1, (1 + service.scv) / 2)
    if queue.population:
        return filling if arrivals.is_exponential else max(filling, 10 * queue.population)
    if queue.servers == "infinite":
        return filling
    # Two relaxation times of the reflected Brownian motion that approximates the line.
    variance, drift = arrivals.scv + service.scv, 1 - load / queue.servers
    line = 4 * variance / drift**2 if drift else math.inf
    if queue.capacity:
        places = queue.capacity - queue.servers
        if drift < 0:
            line = max(line, 2 * places * (1 - 1 / drift))
        line = min(line, (places + 1) ** 2 / variance if variance else math.inf)
    return max(filling, line if math.isfinite(line) else 0)


def arrival_rate(queue: Queue) -> float:
    """Arrivals in one time unit; for a finite source, a bound that is seldom far off."""
    if queue.population is None:
        return queue.arrivals.rate
    if queue.capacity is not None and queue.capacity < queue.population:
        return queue.population * queue.arrivals.rate
    cycle = queue.arrivals.mean + queue.service.mean
    return min(queue.population / cycle, queue.server_count * queue.service.rate)


def _batch_means(pilots: Sequence[Feed], size: int) -> tuple[Floats, float]:
    """The mean wait in each batch over all the pilots, and the mean time between arrivals."""
    waited, admitted, time = np.zeros(BATCHES), np.zeros(BATCHES), 0.0
    for pilot in pilots:
        totals = Totals()
        for batch in range(BATCHES):
            totals.restart()
            for customers in pilot.customers(size):
                totals.add(customers)
            sums = totals.sums()
            waited[batch] += sums["waits"]
            admitted[batch] += sums["admitted"]
            time += sums["time"]
    return waited / np.maximum(admitted, 1), time / (len(pilots) * BATCHES * size)
