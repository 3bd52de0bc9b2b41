"""Shrinks a large sparse chain by taking out states that have few neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from solvers.chains.elimination.dense import LONGEST_STAY, LOST, Trapped
from solvers.chains.rates import moves, sources
from solvers.model.fields import Floats

Mask = NDArray[np.bool_]

# A round is worth its time if it takes out this share of the states.
LEAST_SHARE = 0.02
# The most links that a state's removal may add, less those that go with it.
MOST_GROWTH = 3


class Bypass(NamedTuple):
    """States that were taken out together."""

    taken: Mask
    visits_each: csr_array
    """Visits to each of them (column) that follow one visit to a state that was kept (row)."""
    doubt: Floats

    def put_back(self, kept: Floats) -> Floats:
        """Visits and doubt (two rows) of all the states, from those of the kept."""
        found = np.empty((2, len(self.taken)))
        found[:, ~self.taken] = kept
        found[:, self.taken] = kept @ self.visits_each
        found[1, self.taken] += self.doubt
        return found


def bypass(jumps: csr_array, root: int) -> tuple[csr_array, Bypass] | None:
    """The chain among fewer states and how to bring back the others, if enough of them can go."""
    taken = _cheap_and_unlinked(jumps, root)
    if taken.mean() < LEAST_SHARE:
        return None
    kept, onward = jumps[~taken], jumps[taken][:, ~taken]
    stays = 1 / onward.sum(axis=1)
    if stays.max() > LONGEST_STAY:
        raise Trapped(int(np.flatnonzero(taken)[stays.argmax()]))
    visits_each = kept[:, taken] @ diags_array(stays)
    return moves(kept[:, ~taken] + visits_each @ onward), Bypass(taken, visits_each, LOST * stays)


def _cheap_and_unlinked(jumps: csr_array, root: int) -> Mask:
    """States whose removal adds few links, and fewer than any neighbour's (Markowitz's count)."""
    count = jumps.shape[0]
    ways_out, ways_in = np.diff(jumps.indptr), np.bincount(jumps.indices, minlength=count)
    growth = ways_out * ways_in - ways_out - ways_in
    taken = growth <= MOST_GROWTH
    taken[root] = False
    if taken.mean() >= LEAST_SHARE:
        # Ties are broken by a fixed shuffle: in the listed order, a line would lose one state.
        rank = np.where(taken, growth + np.random.default_rng(0).permutation(count) / count, np.inf)
        starts, ends = sources(jumps), jumps.indices
        taken[np.where(rank[starts] > rank[ends], starts, ends)] = False
    return taken
