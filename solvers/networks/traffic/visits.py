"""Mean visits to each station, by a customer or in a cycle, and what it costs to find them."""

import numpy as np
from scipy.sparse import csr_array

from solvers.chains.rates import sources
from solvers.chains.steady import steady_cost, steady_with_error
from solvers.model.errors import NotConverged, TooLarge
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass, ResolvedNetwork
from solvers.networks.traffic.draining import drain, draining_cost, half_life
from solvers.pace import stage
from solvers.work import Progress

# The relative error that iteration may leave in the rarest station's visits.
TOLERANCE = 1e-6
# With this many visits, residence times still fit in a double.
MOST_VISITS = 1e200
# Among fewer stations, elimination is quick however it fills in.
FEWEST_DRAINED = 500
# Draining needs no memory beyond the routing, so it is taken even if this many times slower.
DRAINING_ALLOWANCE = 5


def mean_visits(customers: CustomerClass, progress: Progress) -> Floats:
    """Mean visits to every station, each to nearly full precision however rare it is."""
    route = customers.route
    if route.visits is not None:
        return route.visits
    routing = _circuit(customers)
    visits = np.zeros(len(route.visited))
    if steps := _draining_steps(customers, routing):
        entries = customers.entry_rates[route.visited] / customers.arrival_rate
        visits[route.visited] = drain(routing[:-1, :-1], entries, steps, progress)
        return visits
    shares, error = steady_with_error(routing, progress)
    if error > TOLERANCE * shares.min():
        raise TooLarge(
            f"The routing ties {len(shares):,} stations too closely together to find the visits "
            "to the rarest. Give `visits` in place of `routing`.",
            pointer="/model/stations",
        )
    visits[route.visited] = shares[:-1] if customers.is_open else shares
    with np.errstate(all="ignore"):
        visits /= shares[-1] if customers.is_open else visits[route.reference]
    if not visits.max() <= MOST_VISITS:
        raise NotConverged(
            f"Under this routing a customer or a cycle has more than {MOST_VISITS:g} visits, "
            "which is past double precision. Raise the smallest probabilities or, if the class is "
            "closed, name one of the busiest stations as `reference`.",
            pointer=customers.origin.pointer("reference"),
        )
    return visits


def visits_by_class(network: ResolvedNetwork, progress: Progress) -> list[Floats]:
    count = len(network.classes)
    return [
        mean_visits(customers, stage(progress, done / count, (done + 1) / count))
        for done, customers in enumerate(network.classes)
    ]


def visits_cost(customers: CustomerClass) -> float:
    """Estimated seconds for `mean_visits`."""
    if customers.route.visits is not None:
        return 0.0
    routing = _circuit(customers)
    steps = _draining_steps(customers, routing)
    return 2e-4 + (draining_cost(routing, steps) if steps else steady_cost(routing))


def _draining_steps(customers: CustomerClass, circuit: csr_array) -> int | None:
    """The half life of an open class, if draining suits its routing better than elimination."""
    if not customers.is_open or circuit.shape[0] < FEWEST_DRAINED:
        return None
    steps = half_life(circuit[:-1, :-1])
    if steps and draining_cost(circuit, steps) < DRAINING_ALLOWANCE * steady_cost(circuit):
        return steps
    return None


def _circuit(customers: CustomerClass) -> csr_array:
    """The routing among the visited stations. An open class's passes through the outside, last."""
    route = customers.route
    routing = route.routing
    assert routing is not None
    if not route.visited.all():
        routing = routing[route.visited][:, route.visited]
    if route.exits is None:
        return routing
    exits = route.exits[route.visited]
    entries = customers.entry_rates[route.visited] / customers.arrival_rate
    outside, leaving, entering = len(exits), np.flatnonzero(exits), np.flatnonzero(entries)
    origins = np.concatenate([sources(routing), leaving, np.full_like(entering, outside)])
    targets = np.concatenate([routing.indices, np.full_like(leaving, outside), entering])
    chances = np.concatenate([routing.data, exits[leaving], entries[entering]])
    ends = origins.astype(np.int32), targets.astype(np.int32)
    return csr_array((chances, ends), shape=(outside + 1, outside + 1))
