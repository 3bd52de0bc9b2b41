"""Models in which a mean wait has no finite variance, so that Student's interval does not hold.

That takes a fourth moment of every time that holds up a line without a limit.
"""

import math
from collections.abc import Iterator

from solvers.model.distributions import Distribution
from solvers.model.network import ResolvedNetwork
from solvers.queues.multiclass.interruptions import failures
from solvers.simulation.traffic import Traffic

_EFFECT = "The means are often too low, and their half-widths too narrow."


def long_tail_warnings(traffic: Traffic) -> Iterator[str]:
    network = traffic.network
    stations = _holding_up_long_lines(network)
    if any(time.moment(4) == math.inf for at in stations for time in _hold_ups(network, at)):
        yield (
            "A service time or vacation has so long a tail that rare, huge ones can dominate the "
            f"mean wait. {_EFFECT}"
        )
    elif any(_restarts_too_often(traffic, at) for at in stations):
        yield (
            "Under `priority_restart`, rare long services start again so often that they can "
            f"dominate the mean wait, or make it infinite. {_EFFECT}"
        )


def _holding_up_long_lines(network: ResolvedNetwork) -> list[int]:
    """The stations of open classes that have no `capacity`, or may block one that has none."""
    stations = network.stations
    visited = {at for c in network.classes if c.is_open for at in c.service}
    endless = [at for at in visited if stations[at].capacity is None]
    blocking = [at for at in visited if stations[at].blocking not in (None, "reject")]
    return endless + blocking if endless else []


def _hold_ups(network: ResolvedNetwork, at: int) -> Iterator[Distribution]:
    node = network.stations[at]
    if (vacation := node.station.vacation) and vacation.duration:
        yield vacation.duration
    if not node.is_symmetric:
        yield from (c.service[at] for c in network.visitors(at) if c.is_open)
        yield from node.branches
        yield from filter(None, [node.station.first_service])


def _restarts_too_often(traffic: Traffic, at: int) -> bool:
    """On one server, a service of length x that is interrupted at a rate r takes about exp(r x)."""
    node, classes = traffic.network.stations[at], traffic.network.classes
    if node.order != "priority_restart" or node.servers != 1:
        return False
    flows = list(zip(classes, (traffic.rates * traffic.visits[:, at]).tolist(), strict=True))
    rates = ((c, sum(f for rival, f in flows if rival.priority < c.priority)) for c in classes)
    return any(
        failures(customers.service[at], 4 * rate).mean == math.inf
        for customers, rate in rates
        if rate and customers.is_open and at in customers.service
    )
