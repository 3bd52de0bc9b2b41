"""The steady state by elimination, and what it costs."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solvers.chains.elimination.bypass import Bypass, bypass
from solvers.chains.elimination.dense import Trapped, put_back, take_out
from solvers.chains.elimination.dissection import hubs
from solvers.chains.elimination.fronts import frontal_visits
from solvers.chains.rates import jump_chain, links_of, sources
from solvers.model.errors import NotConverged
from solvers.model.fields import Floats
from solvers.pace import stage
from solvers.work import Progress

# Dense elimination is the quicker on so few states, or once this share of all links exists.
FEW_STATES = 300
DENSE_SHARE = 0.1
MOST_ROOTS = 5
MOST_DOUBT = 1e-15


def eliminate(rates: csr_array, progress: Progress) -> Floats:
    """The steady state of an irreducible chain, each probability to nearly full precision.

    Probabilities may span far more than a double does. A root that proves too unlikely to count
    visits from gives way to the state where that showed.
    """
    leaving = rates.sum(axis=1)
    holding = leaving.min() / leaving
    root = 0
    for _ in range(MOST_ROOTS):
        try:
            with np.errstate(all="ignore"):
                times, doubt = _visits(jump_chain(rates), root, progress) * holding
                total = times.sum()
        except Trapped as trap:
            root = trap.state
            continue
        if 0 < total < np.inf and doubt.max() <= MOST_DOUBT * total:
            return times / total
        root = int(np.nan_to_num(doubt, nan=0).argmax())
    raise NotConverged(
        "This chain has groups of states between which it passes with a chance below about "
        "1e-280, which is past double precision. Solve each group as a chain of its own."
    )


def _visits(jumps: csr_array, root: int, progress: Progress) -> Floats:
    steps: list[Bypass] = []
    states = np.arange(jumps.shape[0], dtype=np.int32)
    try:
        while _is_sparse(jumps) and (smaller := bypass(jumps, root)):
            jumps, step = smaller
            steps.append(step)
            states, root = states[~step.taken], root - int(step.taken[:root].sum())
            progress(0.0)
        solve = frontal_visits if _is_sparse(jumps) else _dense_visits
        found = solve(jumps, root, stage(progress, 0, 0.99))
    except Trapped as trap:
        raise Trapped(int(states[trap.state])) from None
    for step in reversed(steps):
        found = step.put_back(found)
    return found


def _dense_visits(jumps: csr_array, root: int, progress: Progress) -> Floats:
    count, panels = jumps.shape[0], []
    try:
        for panel in take_out(np.roll(jumps.toarray(), -1 - root, axis=(0, 1)), count - 1):
            panels.append(panel)
            progress(1 - (len(panel.visits_each) / count) ** 3)
    except Trapped as trap:
        raise Trapped((trap.state + root + 1) % count) from None
    return np.roll(put_back(panels, np.array([[1.0], [0.0]])), root + 1, axis=1)


def _is_sparse(rates: csr_array) -> bool:
    count = rates.shape[0]
    return count > FEW_STATES and rates.nnz < DENSE_SHARE * count**2


def elimination_cost(rates: csr_array) -> float:
    """Estimated seconds for `eliminate`."""
    count = rates.shape[0]
    if not _is_sparse(rates):
        return 4e-4 + 3e-8 * count**2 + 3e-11 * count**3
    width = _width(rates)
    linear = 1e-6 * rates.nnz if width < 3 else 3e-6 * rates.nnz
    return 0.01 + linear + slice_cost(count, width)


def slice_cost(count: float, width: float) -> float:
    """Seconds for the dense work on a sparse chain that `width` of its states cut in two."""
    return 1e-7 * width**2 + 3e-11 * min(2.5 * width, count) ** 3


def _width(rates: csr_array) -> int:
    """About how many states it takes to cut the chain in two.

    Few do if few have several ways both in and out, if the chain is nearly a tree, or if it is
    long and narrow.
    """
    count = rates.shape[0]
    several_in = np.bincount(rates.indices, minlength=count) > 1
    junctions = np.count_nonzero(several_in & (np.diff(rates.indptr) > 1))
    links = links_of(rates)
    loops = max(0, links.nnz // 2 - count)
    ordinary = ~hubs(links)
    if not ordinary.all():
        links = links[ordinary][:, ordinary]
    place = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True)).astype(np.int32)
    band = np.abs(place[sources(links)] - place[links.indices]).sum() / max(links.nnz, 1)
    return int(min(junctions, loops, band + np.count_nonzero(~ordinary)))
