"""Sparse elimination as a tree of small dense ones (Duff and Reid's multifrontal method)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.chains.elimination.dense import Panel, Trapped, put_back, take_out
from solvers.chains.elimination.dissection import dissect
from solvers.chains.rates import Compressed, Indices, compressed, links_of
from solvers.kernels import kernel, warm_up
from solvers.model.fields import Floats
from solvers.pace import every, stage
from solvers.work import Progress

# So many numbers take 1.2 GB.
MOST_ENTRIES = 150_000_000


class TooDense(Exception):
    """Elimination would need too much memory."""


class Front(NamedTuple):
    """A block of states, by their places in the order, and the later ones it is linked to."""

    start: int
    end: int
    border: Indices
    heir: int
    """The start of the block that takes over the traffic within the border."""

    @property
    def seconds(self) -> float:
        size, border = self.end - self.start, len(self.border)
        return 6e-5 + 2e-8 * (size + border) ** 2 + 3e-11 * ((size + border) ** 3 - border**3)


def frontal_visits(jumps: csr_array, root: int, progress: Progress) -> Floats:
    """Visits to each state for one to the root, and their doubt, as two rows."""
    order, fronts = _plan(jumps, root, stage(progress, 0, 0.3))
    try:
        panels = _eliminate(jumps[order][:, order], fronts, every(stage(progress, 0.3, 0.95)))
    except Trapped as trap:
        raise Trapped(int(order[trap.state])) from None
    found = np.zeros((2, len(order)))
    found[0, -1] = 1
    report = every(progress)
    for start, end, border, _ in reversed(fronts):
        found[:, start:end] = put_back(panels.pop(), found[:, border])[:, : end - start]
        report(1 - 0.05 * start / len(order))
    return found[:, np.argsort(order)]


def _plan(jumps: csr_array, root: int, progress: Progress) -> tuple[Indices, list[Front]]:
    links = links_of(jumps)
    order, starts = dissect(links, root, stage(progress, 0, 0.7))
    links = links[order][:, order]
    block_start = np.repeat(starts, np.diff(starts, append=len(order)))
    inherited: defaultdict[int, list[Indices]] = defaultdict(list)
    fronts, stored, report = [], 0, every(stage(progress, 0.7, 1))
    for start, end in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        own = links.indices[links.indptr[start] : links.indptr[end]]
        linked = np.sort(np.concatenate([own, *inherited.pop(start, ())], dtype=np.int32))
        border = _distinct_from(linked, end)
        # Underflow can leave a block with no way to the root.
        if not len(border):
            raise Trapped(int(order[start]))
        size = end - start
        stored += size * (len(border) + size // 2)
        if stored + 1.5 * (size + len(border)) ** 2 > MOST_ENTRIES:
            raise TooDense
        fronts.append(Front(start, end, border, int(block_start[border[0]])))
        inherited[fronts[-1].heir].append(border)
        report(end / len(order))
    return order, fronts


def _eliminate(jumps: csr_array, fronts: list[Front], progress: Progress) -> list[list[Panel]]:
    rows, columns = compressed(jumps), compressed(jumps.T.tocsr())
    places = np.empty(jumps.shape[0], np.int32)
    inherited: defaultdict[int, list[tuple[Indices, Floats]]] = defaultdict(list)
    panels: list[list[Panel]] = []
    done, total = 0.0, sum(front.seconds for front in fronts)
    for front in fronts:
        size, seconds = front.end - front.start, front.seconds
        matrix = np.zeros((size + len(front.border),) * 2)
        _assemble(matrix, places, front.start, front.border, rows, columns)
        while inherited[front.start]:
            _add(matrix, places, *inherited[front.start].pop())
        del inherited[front.start]
        panels.append([])
        try:
            for panel in take_out(matrix, size):
                panels[-1].append(panel)
                done += seconds * len(panel.doubt) / size
                progress(done / total)
        except Trapped as trap:
            raise Trapped(front.start + trap.state) from None
        inherited[front.heir].append((front.border, matrix[size:, size:].copy()))
    return panels


@kernel
def _distinct_from(rising: Indices, least: int) -> Indices:
    count = 0
    for value in rising:
        if value >= least:
            rising[count], least = value, value + 1
            count += 1
    return rising[:count].copy()


@kernel
def _assemble(
    matrix: Floats,
    places: Indices,
    start: int,
    border: Indices,
    rows: Compressed,
    columns: Compressed,
) -> None:
    """Note each state's place in a front, and enter the moves into and out of its block."""
    size = len(matrix) - len(border)
    for place in range(len(matrix)):
        places[start + place if place < size else border[place - size]] = place
    for state in range(start, start + size):
        for link in range(rows.starts[state], rows.starts[state + 1]):
            if rows.others[link] >= start:
                matrix[state - start, places[rows.others[link]]] += rows.values[link]
        for link in range(columns.starts[state], columns.starts[state + 1]):
            if columns.others[link] >= start + size:
                matrix[places[columns.others[link]], state - start] += columns.values[link]


@kernel
def _add(matrix: Floats, places: Indices, states: Indices, traffic: Floats) -> None:
    for row in range(len(states)):
        line = matrix[places[states[row]]]
        for column in range(len(states)):
            line[places[states[column]]] += traffic[row, column]


@warm_up
def _warm() -> None:
    frontal_visits(csr_array(1 - np.eye(3)), 0, lambda share: None)
