"""Exponential priority classes with any rates, a finite buffer or patience, by their chain.

Without a `capacity`, each line is cut off where it is too rare to matter, and the share of time
at the cut is checked afterwards.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.chains.steady import steady_with_error
from solvers.method import Solution
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.multiclass import MulticlassQueue, Stream
from solvers.model.request import SolveRequest
from solvers.queues.multiclass.levels import Level, levels_of
from solvers.queues.multiclass.outcomes import Outcome, assemble
from solvers.queues.multiclass.states import FRESH, Counts, PriorityChain
from solvers.work import Progress

MOST_STATES = 500_000
MOST_CLASSES = 12
MOST_JOINT = 1000
# A line is cut off where its probability has fallen by exp(-_DEPTH).
_DEPTH = 27
_NEGLIGIBLE = 1e-9


def objection(queue: MulticlassQueue) -> str | None:
    levels = levels_of(queue)
    if len(levels) < len(queue.streams):
        return "it needs a different priority for each class"
    if queue.capacity or all(level.stable or level.streams[0].patience for level in levels):
        return None
    return "it needs a `capacity`, or `patience` for each class that could be starved"


def cost(queue: MulticlassQueue, request: SolveRequest) -> float:
    chain = _chain(queue)
    size, depth = _size(chain), float(chain.longest_lines.max()) + chain.servers
    joint = min(request.state_probabilities, MOST_JOINT) ** 2 + 3 * request.state_probabilities
    per_state = 7e-6 * len(chain.streams) * (1 if chain.preemptive else 1.4) + 2e-9 * size / depth
    return 3e-3 + 2e-4 * depth + per_state * size + 1.5e-7 * joint


def solve(queue: MulticlassQueue, request: SolveRequest, progress: Progress) -> Solution:
    chain = _chain(queue)
    states, rates = chain.explore(progress)
    chances, error = steady_with_error(rates, progress)
    solution = assemble(queue, _outcomes(chain, states, chances), request, progress, chances[0])
    if request.state_probabilities:
        ranks = [chain.streams.index(stream) for stream in queue.streams]
        _add_states(solution, states.sum(axis=1)[:, ranks], chances, request.state_probabilities)
    if (error := error + float(chances @ chain.is_cut_off(states).any(axis=1))) > _NEGLIGIBLE:
        solution.accuracy = "approximate"
        solution.warnings.append(
            f"The chain was cut off or solved by iteration, which misplaces about {error:.1g} of "
            "its probability. The means may be off by more."
        )
    return solution


def _chain(queue: MulticlassQueue) -> PriorityChain:
    levels, preemptive = levels_of(queue), queue.order == "priority_resume"
    streams = [level.streams[0] for level in levels]
    if len(streams) > MOST_CLASSES:
        raise TooLarge(f"Its chain takes at most {MOST_CLASSES} classes. Try /v1/simulate.")
    servers, capacity = int(queue.server_count), queue.capacity or math.inf
    lines = [
        min(capacity - servers + 1, MOST_STATES, _rare_line(level, [] if preemptive else streams))
        for level in levels
    ]
    chain = PriorityChain(
        streams=streams,
        abandon_rates=np.array([s.patience.rate if s.patience else 0.0 for s in streams]),
        servers=servers,
        capacity=capacity,
        preemptive=preemptive,
        longest_lines=np.ceil(lines).astype(np.int64),
    )
    if queue.capacity:
        whole = replace(chain, longest_lines=np.full(len(streams), queue.capacity))
        # Left whole, it also gives a tiny chance of loss to full precision.
        chain = whole if _size(whole) <= max(20_000, 2 * _size(chain)) else chain
    if _size(chain) > MOST_STATES:
        raise TooLarge(
            f"Its chain would have about {_size(chain):.2g} states, and the limit is "
            f"{MOST_STATES:,}. Try /v1/simulate."
        )
    return chain


def _rare_line(level: Level, blockers: list[Stream]) -> float:
    """A length that the level's line all but never reaches."""
    (stream,) = level.streams
    longest = math.inf
    if stream.patience:
        # At worst no one is served, and the line is Poisson.
        mean = stream.arrival_rate * stream.patience.mean
        longest = mean + math.sqrt(2 * _DEPTH * mean) + _DEPTH / 3
    if level.stable and (decay := _wait_decay(level, blockers)) > 0:
        longest = min(longest, 2 + _DEPTH / math.log1p(decay / stream.arrival_rate))
    return longest


def _wait_decay(level: Level, blockers: list[Stream]) -> float:
    """The exponential rate at which the tail of the wait falls, on one server as fast as all."""
    (own,) = level.streams
    slowest = level.servers * min(s.service.rate for s in (own, *level.higher, *blockers))
    shares = np.concatenate([np.geomspace(1e-7, 0.5, 150), 1 - np.geomspace(1e-4, 0.5, 50)])
    tilts = slowest * shares

    def load(stream: Stream) -> Floats:
        return stream.arrival_rate / (level.servers * stream.service.rate - tilts)

    free = 1 - sum(map(load, level.higher), start=np.zeros_like(tilts))
    return float(np.max(tilts * free, where=load(own) < free, initial=0.0))


def _size(chain: PriorityChain) -> float:
    """About how many states the chain has."""
    count, servers = len(chain.streams), chain.servers
    room = chain.capacity - servers
    lines = min(math.prod(chain.longest_lines + 1.0), _ways(room, count))
    if not chain.preemptive:
        return _ways(servers - 1, count) + _ways(servers, count - 1) * lines
    present = min(math.prod(chain.longest_lines + 1.0 + servers), _ways(chain.capacity, count))
    return present * (1 + servers * 0.75) ** int(np.count_nonzero(chain.abandon_rates[1:]))


def _ways(most: float, counts: int) -> float:
    """In how many ways so many counts can sum to at most `most`."""
    return math.prod((most + step) / step for step in range(1, counts + 1))


def _outcomes(chain: PriorityChain, states: Counts, chances: Floats) -> list[Outcome]:
    present, serving, full = states.sum(axis=1), chain.serving(states), chain.is_full(states)
    admits = ~(chain.is_cut_off(states) | full[:, None])
    ahead = present.cumsum(axis=1) if chain.preemptive else present.sum(axis=1, keepdims=True)
    admitted = chances @ admits
    rates = admitted * [stream.arrival_rate for stream in chain.streams]
    waits, served = chances @ (present - serving) / rates, chances @ serving / rates
    delayed = chances @ (admits & (ahead >= chain.servers)) / admitted
    abandoning = chances @ states[:, FRESH] * chain.abandon_rates / rates
    return [
        Outcome(
            stream=stream,
            mean_wait=waits[rank],
            prob_wait=delayed[rank],
            time_served=served[rank],
            prob_admitted=admitted[rank],
            prob_loss=float(chances @ full),
            prob_abandon=abandoning[rank] if chain.abandon_rates.any() else None,
        )
        for rank, stream in enumerate(chain.streams)
    ]


def _add_states(solution: Solution, present: Counts, chances: Floats, count: int) -> None:
    """`present` has a column for each class, in the model's order."""
    places = [solution.system, *solution.classes.values()]
    for measures, numbers in zip(places, [present.sum(axis=1), *present.T], strict=True):
        measures["state_probabilities"] = np.bincount(numbers, chances, count)[:count].tolist()
    if len(solution.classes) != 2:
        return
    side = min(count, MOST_JOINT)
    inside = (present < side).all(axis=1)
    joint = np.bincount(present[inside] @ [side, 1], chances[inside], side * side).astype(float)
    solution.system["joint_state_probabilities"] = joint.reshape(side, side).tolist()
    if side < count:
        solution.warnings.append(f"`joint_state_probabilities` stops at {side} of each class.")
