"""Mean visits to each station in a cycle, and what it costs to find them."""

import numpy as np

from solvers.chains.steady import steady_cost, steady_with_error
from solvers.model.errors import NotConverged, TooLarge
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass
from solvers.work import Progress

# The relative error that iteration may leave in the rarest station's visits.
TOLERANCE = 1e-6
# With this many visits, residence times still fit in a double.
MOST_VISITS = 1e200


def visits_per_cycle(customers: CustomerClass, progress: Progress) -> Floats:
    """Mean visits to every station, each to nearly full precision however rare it is."""
    route = customers.route
    if route.visits is not None:
        return route.visits
    assert route.routing is not None
    routing = route.routing
    if not route.visited.all():
        routing = routing[route.visited][:, route.visited]
    shares, error = steady_with_error(routing, progress)
    if error > TOLERANCE * shares.min():
        raise TooLarge(
            f"The routing ties {len(shares):,} stations too closely together to find the visits "
            "to the rarest. Give `visits` in place of `routing`.",
            pointer="/model/stations",
        )
    visits = np.zeros(len(route.visited))
    visits[route.visited] = shares
    with np.errstate(all="ignore"):
        visits /= visits[route.reference]
    if not visits.max() <= MOST_VISITS:
        raise NotConverged(
            f"Under this routing a cycle has more than {MOST_VISITS:g} visits, which is past "
            "double precision. Name one of the busiest stations as `reference`, or raise the "
            "smallest probabilities.",
            pointer=customers.origin.pointer("reference"),
        )
    return visits


def visits_cost(customers: CustomerClass) -> float:
    """Estimated seconds for `visits_per_cycle`."""
    routing = customers.route.routing
    if customers.route.visits is not None or routing is None:
        return 0.0
    return steady_cost(routing)
