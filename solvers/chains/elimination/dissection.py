"""An order of elimination that adds few links: George and Liu's automatic nested dissection."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from solvers.chains.rates import Indices
from solvers.kernels import kernel, warm_up
from solvers.work import Progress

# A part with so few states is not split.
LEAF = 32
# Links followed in one slice of time.
SLICE = 4_000_000
UNSEEN, OUTSIDE = -1, -2


class Search(NamedTuple):
    """A graph, and room for a breadth-first search of one part of it."""

    starts: Indices
    neighbours: Indices
    level: Indices
    queue: Indices


def dissect(links: csr_array, root: int, progress: Progress) -> tuple[Indices, Indices]:
    """The states in order, the root last, and the place where each block of them begins.

    Each part is followed by the block that separates it from its siblings. Hubs come at the end.
    """
    count = links.shape[0]
    late = hubs(links).astype(np.int8)
    late[root] = 2
    order = np.argsort(late, kind="stable").astype(np.int32)
    early = count - np.count_nonzero(late)
    # The end of the part that begins at each place, negated once it is a block.
    ends = np.zeros(count, np.int32)
    ends[0], ends[early], ends[-1] = early, 1 - count, -count
    search = Search(
        links.indptr.astype(np.int32, copy=False),
        links.indices.astype(np.int32, copy=False),
        np.full(count, OUTSIDE, np.int32),
        np.empty(count, np.int32),
    )
    done = 0
    while done < count:
        done = _advance(search, order, ends, done)
        progress(done / count)
    return order, np.flatnonzero(ends).astype(np.int32)


def hubs(links: csr_array) -> NDArray[np.bool_]:
    """The states that are linked to so many others that they would leave no small separator."""
    degrees = np.diff(links.indptr)
    return degrees > max(5 * degrees.mean(), math.sqrt(len(degrees)))


@kernel
def _advance(search: Search, order: Indices, ends: Indices, start: int) -> int:
    """Split the first open part again and again. Returns how many states have their place."""
    work = 0
    while start < len(order) and work < SLICE:
        end = ends[start]
        if end - start <= LEAF:
            start = abs(end)
            continue
        part, part_ends = order[start:end], ends[start:end]
        if _gather_components(search, part, part_ends, start) == 1:
            _separate(search, part, part_ends, start)
        for state in part:
            search.level[state] = OUTSIDE
            work += search.starts[state + 1] - search.starts[state]
    return start


@kernel
def _spread(search: Search, seed: int, head: int) -> int:
    """Queue the unseen states that the seed reaches, from `head` on. Returns the queue's end."""
    starts, neighbours, level, queue = search
    queue[head], level[seed] = seed, 0
    tail = head + 1
    while head < tail:
        state = queue[head]
        head += 1
        for link in range(starts[state], starts[state + 1]):
            other = neighbours[link]
            if level[other] == UNSEEN:
                queue[tail], level[other] = other, level[state] + 1
                tail += 1
    return tail


@kernel
def _gather_components(search: Search, part: Indices, ends: Indices, start: int) -> int:
    """Make a part of each connected component, and count them."""
    for state in part:
        search.level[state] = UNSEEN
    head = components = 0
    for state in part:
        if search.level[state] == UNSEEN:
            tail = _spread(search, state, head)
            ends[head] = start + tail
            head, components = tail, components + 1
    for place in range(len(part)):
        part[place] = search.queue[place]
    return components


@kernel
def _separate(search: Search, part: Indices, ends: Indices, start: int) -> None:
    """Cut a connected part at the level, from its far end, that is narrowest for what it parts."""
    size, level, queue = len(part), search.level, search.queue
    for state in part:
        level[state] = UNSEEN
    _spread(search, part[-1], 0)
    best, low, high, first = 0.0, 0, size, 0
    for place in range(1, size):
        if level[queue[place]] != level[queue[first]]:
            merit = min(first, size - place) ** 2 / (place - first)
            if merit > best:
                best, low, high = merit, first, place
            first = place
    rest = size - (high - low)
    for place in range(size):
        moved = (
            place if place < low else place - high + low if place >= high else rest + place - low
        )
        part[moved] = queue[place]
    ends[0], ends[low], ends[rest] = start + low, start + rest, -(start + size)


@warm_up
def _warm() -> None:
    dissect(csr_array(np.ones((2, 2))), 0, lambda share: None)
