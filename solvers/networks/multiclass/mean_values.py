"""Mean value analysis of several classes on single servers and delay stations."""

import math
from collections.abc import Collection

import numpy as np

from solvers.networks.multiclass import recursion
from solvers.networks.multiclass.lattice import Population
from solvers.networks.multiclass.load import Load, Outline, Sight, free_passage
from solvers.networks.multiclass.rows import padded
from solvers.pace import SLICE_SECONDS
from solvers.work import Progress


def survey(
    load: Load, populations: Collection[Population], progress: Progress
) -> dict[Population, Sight]:
    """What an arrival finds at each of these populations."""
    outline, servers = load.outline, load.outline.queueing
    demands, taken = load.demands[:, servers], load.open_work[servers]
    # The closed classes see each server slowed by the share of it that the open ones take.
    state = recursion.start(demands / (1 - taken), load.time_at(outline.delays), outline.most)
    step = math.ceil(SLICE_SECONDS / _point_seconds(outline))
    sights, reached = {}, 0
    for point, population in sorted((int(state.strides @ p), p) for p in populations):
        while reached < point:
            wanted = min(reached + step, point)
            recursion.walk(state, reached, wanted)
            reached = wanted
            progress(reached / outline.points)
        found = state.queues[point % len(state.queues), : len(servers)]
        sight = sights[population] = free_passage(len(load.open_work))
        sight.waiting[servers] = (taken + found) / (1 - taken)
        sight.prob_full[servers] = np.minimum(taken + state.throughputs @ demands, 1)
    return sights


def survey_cost(outline: Outline) -> float:
    ring = outline.points // (int(outline.most[-1]) + 1)
    outline.require_memory(8 * ring * max(1, padded(len(outline.queueing))))
    return outline.points * _point_seconds(outline)


def _point_seconds(outline: Outline) -> float:
    return 1e-8 + len(outline.axes) * (6e-9 + 6e-10 * len(outline.queueing))
