"""Conditions for product form that a model's features do not show."""

import math

from solvers.model.network import Network, ResolvedNetwork
from solvers.model.validation import echo


def is_alike_and_exponential(network: ResolvedNetwork, station: int) -> bool:
    """Whether every class that comes to a station has the same exponential service there."""
    times = [customers.service[station] for customers in network.visitors(station)]
    # A mean and the same time given as a rate may differ in the last digit.
    return all(
        time.is_exponential and math.isclose(time.mean, times[0].mean, rel_tol=1e-15)
        for time in times
    )


def preemption_objection(model: Network) -> str | None:
    """Preemptive LCFS is insensitive to the service times on one server, but not on several."""
    network = model.resolved
    for index, node in enumerate(network.stations):
        preempts_several = node.order == "lcfs_preemptive" and 1 < node.servers < math.inf
        if preempts_several and not is_alike_and_exponential(network, index):
            return (
                f"station {echo(node.name)} preempts on several servers, so its service must be "
                "exponential and the same for every class"
            )
    return None
