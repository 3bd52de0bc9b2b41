"""Mean visits to each station in a cycle, and what it costs to find them."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solvers.model.errors import NotConverged, TooLarge
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass
from solvers.networks.traffic.dense import dense_visits
from solvers.networks.traffic.sparse import Bypass, bypass, is_sparse
from solvers.work import Progress

# So many stations, all linked, take 800 MB.
MOST_LINKED = 10_000
# With this many visits, residence times still fit in a double.
MOST_VISITS = 1e200


def visits_per_cycle(customers: CustomerClass, progress: Progress) -> Floats:
    """Mean visits to every station, each to nearly full precision however rare it is."""
    route = customers.route
    if route.visits is not None:
        return route.visits
    assert route.routing is not None
    order = np.flatnonzero(route.visited)
    order = np.append(route.reference, order[order != route.reference])
    routing = route.routing
    if not np.array_equal(order, np.arange(len(route.visited))):
        routing = routing[order][:, order]
    visits = np.zeros(len(route.visited))
    with np.errstate(all="ignore"):
        visits[order] = _relative_to_first(routing, progress)
    if not visits.max() <= MOST_VISITS:
        raise NotConverged(
            f"Under this routing a cycle has more than {MOST_VISITS:g} visits, which is past "
            "double precision. Name one of the busiest stations as `reference`, or raise the "
            "smallest probabilities.",
            pointer=customers.origin.pointer("reference"),
        )
    return visits


def _relative_to_first(routing: csr_array, progress: Progress) -> Floats:
    bypasses: list[Bypass] = []
    while is_sparse(routing):
        routing, step = bypass(routing)
        bypasses.append(step)
        progress(0.0)
    if routing.shape[0] > MOST_LINKED:
        raise TooLarge(
            f"The routing ties {routing.shape[0]:,} stations closely together, and the limit is "
            f"{MOST_LINKED:,}. Give `visits` in place of `routing`.",
            pointer="/model/stations",
        )
    visits = dense_visits(routing.toarray(), progress)
    for step in reversed(bypasses):
        visits = step.restore(visits)
    return visits


def visits_cost(customers: CustomerClass) -> float:
    """Estimated seconds for `visits_per_cycle`."""
    routing = customers.route.routing
    if customers.route.visits is not None or routing is None:
        return 0.0
    if not is_sparse(routing):
        return _dense_cost(routing.shape[0])
    linked = min(_closely_linked(routing), MOST_LINKED)
    return 0.01 + 5e-6 * routing.nnz + 1e-7 * linked**2 + _dense_cost(linked)


def _dense_cost(count: int) -> float:
    return 1e-4 + 5e-8 * count**2 + 3e-11 * count**3


def _closely_linked(routing: csr_array) -> int:
    """About how many stations are left for dense elimination.

    Few are left if few have several ways both in and out, if the network is nearly a tree, or if
    it is long and narrow.
    """
    count = routing.shape[0]
    several_in = np.bincount(routing.indices, minlength=count) > 1
    junctions = np.count_nonzero(several_in & (np.diff(routing.indptr) > 1))
    links = routing + routing.T
    loops = max(0, links.nnz // 2 - count)
    place = np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))
    width = np.abs(np.repeat(place, np.diff(links.indptr)) - place[links.indices]).mean()
    return int(min(junctions, loops, width))
