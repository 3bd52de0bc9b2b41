"""The linear algebra of phase-type times, accurate however far apart their rates lie."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.model.distributions.exponentials import Numbers, in_blocks
from solvers.model.fields import Floats

_TAYLOR_TERMS = 20


class Phases(NamedTuple):
    """Where a time starts, the rates between its phases, and the rates at which it ends."""

    initial: Floats
    generator: Floats
    exits: Floats


def has_returns(phases: Phases) -> bool:
    """Whether any phase leads to an earlier one."""
    return bool(np.tril(phases.generator, -1).any())


def resolve(phases: Phases, s: Numbers, rewards: Floats) -> Numbers:
    """Solve (s I - generator) x = rewards, giving a row x for each s."""
    size, returns = len(rewards), has_returns(phases)
    return in_blocks(
        lambda part: _eliminate(phases, part, rewards, returns), s, size**2 if returns else size
    )


def _eliminate(phases: Phases, s: Numbers, rewards: Floats, returns: bool) -> Numbers:
    """Grassmann, Taksar and Heyman: each pivot is the sum of the rates out, never a difference."""
    links: Numbers = phases.generator[:, :, None]
    if returns:
        links = links + np.zeros_like(s)
    leaks = phases.exits[:, None] + s
    solution = rewards[:, None] + np.zeros_like(s)
    for last in reversed(range(len(rewards))):
        pivot = leaks[last] + links[last, :last].sum(axis=0)
        solution[last] /= pivot
        sources = np.flatnonzero(links[:last, last].any(axis=1))
        inflow = links[sources, last]
        leaks[sources] += inflow * (leaks[last] / pivot)
        solution[sources] += inflow * solution[last]
        if returns:
            links[last, :last] /= pivot
            links[sources, :last] += inflow[:, None] * links[last, :last]
    if returns:
        for phase in range(1, len(rewards)):
            solution[phase] += (links[phase, :phase] * solution[:phase]).sum(axis=0)
    return solution.T


class Stride(NamedTuple):
    """A length of time, the transition matrix over it, and the mean time lived from each phase."""

    length: float
    moves: Floats
    lives: Floats


def evolve(
    phases: Phases, times: Floats, ladder: Iterable[Stride] | None = None
) -> tuple[Floats, Floats]:
    """For each time, a row of the chances of being in each phase; and the mean time lived so far.

    A time is split into its binary digits. `ladder` takes `strides` that a caller has kept.
    """
    start = np.tile(phases.initial, (len(times), 1))
    chances, stays = _advance(phases, start, np.fmod(times, _shortest(phases))[:, None])
    lived, latest = stays.sum(axis=1), times.max(initial=0)
    for length, moves, lives in ladder or strides(phases):
        due = np.fmod(times, 2 * length) >= length
        if due.any():
            lived[due] += chances[due] @ lives
            chances[due] = chances[due] @ moves
        if 2 * length > latest:
            break
    return chances, lived


def strides(phases: Phases) -> Iterator[Stride]:
    """Strides without end, each twice the last, by squaring."""
    length = _shortest(phases)
    moves, stays = _advance(phases, np.eye(len(phases.initial)), length)
    lives, ends = stays.sum(axis=1), stays @ phases.exits
    while True:
        yield Stride(length, moves, lives)
        length *= 2
        if not moves.any():
            continue
        lives, ends, moves = lives + moves @ lives, ends + moves @ ends, moves @ moves
        # Rounding would swamp a slow leak, so rows that have barely leaked are summed afresh.
        full = ends < 0.5
        moves[full] *= ((1 - ends[full]) / moves[full].sum(axis=1))[:, None]


def _shortest(phases: Phases) -> float:
    return 2.0 ** math.floor(-math.log2(-2 * phases.generator.diagonal().min()))


def _advance(phases: Phases, start: Floats, time: Floats | float) -> tuple[Floats, Floats]:
    """Rows of chances after a time short against every rate, and their integrals over it."""
    term, chances, stays = start, start.copy(), start * time
    for order in range(1, _TAYLOR_TERMS):
        term = term @ phases.generator * (time / order)
        chances += term
        stays += term * (time / (order + 1))
    return np.maximum(chances, 0), stays
