"""Shrinks a large routing matrix by taking out stations that have few neighbours."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, tril, triu

from solvers.model.fields import Floats
from solvers.model.network.resolved import Mask

# Dense elimination is the quicker on so few stations, or once this share of all links exists.
FEW_STATIONS = 300
DENSE_SHARE = 0.03


class Bypass(NamedTuple):
    """Stations that were taken out together."""

    taken: Mask
    visits_each: csr_array
    """Visits to each of them (column) that follow one visit to a station that was kept (row)."""

    def restore(self, kept_visits: Floats) -> Floats:
        visits = np.empty(len(self.taken))
        visits[~self.taken] = kept_visits
        visits[self.taken] = kept_visits @ self.visits_each
        return visits


def is_sparse(routing: csr_array) -> bool:
    count = routing.shape[0]
    return count > FEW_STATIONS and routing.nnz < DENSE_SHARE * count**2


def bypass(routing: csr_array) -> tuple[csr_array, Bypass]:
    """The routing among fewer stations, station 0 still first, and how to bring back the others."""
    routing = triu(routing, 1, format="csr") + tril(routing, -1, format="csr")
    taken = _cheap_and_unlinked(routing)
    kept, onward = routing[~taken], routing[taken][:, ~taken]
    visits_each = kept[:, taken] @ diags_array(1 / onward.sum(axis=1))
    return kept[:, ~taken] + visits_each @ onward, Bypass(taken, visits_each)


def _cheap_and_unlinked(routing: csr_array) -> Mask:
    """Stations whose removal adds fewer links than any neighbour's would (Markowitz's count)."""
    count = routing.shape[0]
    ways_out = np.diff(routing.indptr)
    sources, targets = np.repeat(np.arange(count), ways_out), routing.indices
    added = ways_out * np.bincount(targets, minlength=count)
    # Ties are broken by a fixed shuffle: in the listed order, a line would lose one station a time.
    rank = added + np.random.default_rng(0).permutation(count) / count
    rank[0] = np.inf
    taken = rank <= np.median(rank)
    taken[np.where(rank[sources] > rank[targets], sources, targets)] = False
    return taken
