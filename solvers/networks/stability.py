"""Whether every station keeps up with the open classes."""

from collections.abc import Sequence

import numpy as np

from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.model.stability import MARGIN, require_stable
from solvers.model.validation import echo
from solvers.networks.traffic.visits import visits_by_class, visits_cost
from solvers.work import unwatched

# Visits that take less are found at once, so that overload is refused before a job is made.
QUICK_SECONDS = 0.02


def traffic_cost(network: ResolvedNetwork) -> float:
    """Estimated seconds for every class's visits. Raises `Unstable` if that is quick to see."""
    seconds = sum(map(visits_cost, network.classes))
    if seconds < QUICK_SECONDS and any(customers.is_open for customers in network.classes):
        open_work(network, visits_by_class(network, unwatched))
    return seconds


def open_work(network: ResolvedNetwork, visits: Sequence[Floats]) -> Floats:
    """The service time that open classes bring to each station in one time unit.

    `visits` is by class. Raises `Unstable` for the station that is most overloaded.
    """
    work = np.zeros(len(network.stations))
    for customers, counts in zip(network.classes, visits, strict=True):
        work += customers.arrival_rate * counts * customers.service_means
    loads = work / [node.station.top_speed for node in network.stations]
    worst, overloaded = int(loads.argmax()), np.count_nonzero(loads >= 1 - MARGIN)
    node = network.stations[worst]
    place = f"Station {echo(node.name)}"
    if overloaded > 1:
        place += f", the worst of {overloaded},"
    if starved := [c.name for c in network.visitors(worst) if not c.is_open]:
        place = f"The open classes leave no capacity for class {echo(starved[0])}. {place}"
    require_stable(float(work[worst]), node.station, place=place, at=node.pointer)
    return work
