"""A station at given times. At time 0 a gap between arrivals begins, and so does each service."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers.chains.rates import jump_chain, moves
from solvers.chains.squaring import MOST_STATES
from solvers.chains.transient import transient
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Snapshot
from solvers.queues.phase_type import sizing
from solvers.queues.phase_type.crews import fewest_phases
from solvers.queues.phase_type.levels import Levels, most_present, thins_out
from solvers.queues.sequences import padded
from solvers.work import Progress

# Levels are cut off where the chance of having passed them is below this.
_ESCAPE = 1e-13
_MOST_RATES = 10_000_000


def snapshots(queue: Queue, request: SolveRequest, progress: Progress) -> list[Snapshot]:
    levels, highest = Levels(queue, most_present(queue)), _first_highest(queue, request)
    while True:
        _require_within_limits(levels, highest)
        rates, present = _chain(levels, highest, progress)
        initial = np.zeros(len(present))
        initial[present == queue.initial_customers] = _start(levels)
        chances = transient(rates, initial, request.times, progress)
        if chances[:, -1].max() <= _ESCAPE:
            break
        highest = int(min(2 * highest, levels.top))
    _, firsts = np.unique(present, return_index=True)
    return [
        _snapshot(time, np.add.reduceat(row, firsts)[:-1], levels, request.state_probabilities)
        for time, row in zip(request.times, chances, strict=True)
    ]


def cost(queue: Queue, request: SolveRequest) -> float:
    levels, highest = Levels(queue, most_present(queue)), _first_highest(queue, request)
    states, links = _require_within_limits(levels, highest)
    servers, points = levels.crew.servers, len(request.times)
    arriving, serving = (
        -fewest_phases(time).representation.generator.diagonal().min()
        for time in (queue.arrivals, queue.service)
    )
    pace = arriving * (queue.population or 1) + serving * min(servers, highest)
    steps = (pace + levels.abandon_rate * highest) * max(request.times)
    walking = (steps + 40 * points + 12 * math.sqrt(steps * points)) * (5e-6 + 1e-9 * links)
    squaring = math.log2(16 + steps) * (1e-4 + 6e-11 * states**2 * (states + points))
    building = highest * (1e-4 + 1e-8 * levels.width(highest) ** 2) + 1e-7 * links
    return float(3e-3 + building + min(walking, squaring if states <= MOST_STATES else math.inf))


def _first_highest(queue: Queue, request: SolveRequest) -> int:
    """A guess at a number present that is all but never passed by the latest time."""
    levels, spread = Levels(queue, math.inf), 1 + sizing.variability(queue)
    arrivals = queue.arrival_rate * max(request.times) * (queue.population or 1)
    growth = arrivals + 12 * math.sqrt(spread * arrivals)
    if thins_out(queue):
        growth = min(growth, sizing.first_top(queue, request))
    elif not queue.population:
        growth = min(growth, queue.server_count + 50 * sizing.typical_line(queue))
    guess = queue.initial_customers + growth + 20 * spread + 2 * levels.inflow.stages
    return int(min(guess, most_present(queue)))


def _require_within_limits(levels: Levels, highest: int) -> tuple[float, float]:
    """About how many states and rates the chain has."""
    sizing.require_narrow(levels, highest)
    inflow, batch = levels.inflow, levels.queue.batch
    states = (highest + 1) * levels.width(highest) / inflow.stages
    sizes = min(highest, batch.size.support[1]) if batch else 1
    links = states * (3 + sizes * min(inflow.phase_count, 4) + min(levels.crew.width(highest), 8))
    if links > _MOST_RATES:
        sizing.refuse(f"about {links:.3g} rates for these `times`", _MOST_RATES)
    return states, links


def _chain(
    levels: Levels, highest: int, progress: Progress
) -> tuple[sparse.csr_array, NDArray[np.int64]]:
    """Rates in real time, and each state's number present. The last state is past `highest`."""
    sources, targets, values, clocks, start = [], [], [], [], 0
    for present in range(highest + 1):
        level = levels.at(present)
        up = level.up if present < highest else level.up.sum(axis=1, keepdims=True)
        down = level.down if present else level.down[:, :0]
        block = np.hstack([down, level.within, up])
        rows, columns = np.nonzero(block)
        sources.append(start + rows)
        targets.append(start - down.shape[1] + columns)
        values.append(block[rows, columns])
        clocks.append(level.tallies[:, 0] > 0)
        start += len(block)
        progress(0.0)
    places = np.concatenate(sources), np.concatenate(targets)
    rates = moves(sparse.csr_array((np.concatenate(values), places), shape=(start + 1,) * 2))
    real = np.append(np.concatenate(clocks), True)
    numbers = np.repeat(np.arange(highest + 2), [*map(len, clocks), 1])
    return _without_unloading(rates, real, progress), numbers[real]


def _without_unloading(
    rates: sparse.csr_array, real: NDArray[np.bool_], progress: Progress
) -> sparse.csr_array:
    """Follow each batch to its last member, so that it arrives in one move."""
    jumps = jump_chain(rates)[~real]
    ending, going_on = jumps[:, real], jumps[:, ~real]
    unloading, pieces = rates[real][:, ~real], [rates[real][:, real].tocoo()]
    while unloading.nnz:
        pieces.append((unloading @ ending).tocoo())
        unloading = unloading @ going_on
        progress(0.0)
    places = np.hstack([piece.coords for piece in pieces])
    values = np.concatenate([piece.data for piece in pieces])
    return sparse.csr_array((values, tuple(places)), shape=pieces[0].shape)


def _start(levels: Levels) -> Floats:
    serving = np.ones(1)
    for present in range(min(levels.queue.initial_customers, levels.crew.servers)):
        serving = serving @ levels.crew.activity(present).starts
    return np.outer(fewest_phases(levels.queue.arrivals).representation.initial, serving).ravel()


def _snapshot(time: float, chances: Floats, levels: Levels, count: int) -> Snapshot:
    present, servers = np.arange(len(chances)), levels.crew.servers
    found = Snapshot(
        time=time,
        utilization=float(chances @ np.minimum(present, servers)) / servers,
        mean_in_system=float(chances @ present),
        mean_in_queue=float(chances @ np.maximum(present - servers, 0)),
        prob_empty=float(chances[0]),
    )
    if count:
        found["state_probabilities"] = padded(chances, count).tolist()
    return found
