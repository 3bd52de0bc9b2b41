"""What the methods for networks in product form ask of a model alike."""

import math

from solvers.model.features import Feature
from solvers.model.network import CustomerClass, Network, Node, ResolvedNetwork
from solvers.model.validation import echo

# The features that a station may bring. Each method adds those of the customers that it takes.
STATION_FEATURES = frozenset(
    {
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
        Feature.LOAD_FACTORS,
        Feature.INSENSITIVE_SERVICE,
        Feature.LCFS,
        Feature.LCFS_PREEMPTIVE,
        Feature.RANDOM,
        Feature.PROCESSOR_SHARING,
    }
)


def settling_point(node: Node) -> int:
    """The number present from which neither the speed nor the servers at work change."""
    servers = int(node.servers) if node.servers < math.inf else 1
    return max(servers, len(node.station.load_factors or ()))


def is_alike_and_exponential(network: ResolvedNetwork, station: int) -> bool:
    """Whether every class that comes to a station has the same exponential service there."""
    times = [customers.service[station] for customers in network.visitors(station)]
    # A mean and the same time given as a rate may differ in the last digit.
    return all(
        time.is_exponential and math.isclose(time.mean, times[0].mean, rel_tol=1e-15)
        for time in times
    )


def insensitivity_objection(model: Network) -> str | None:
    """Why the means would depend on more than the mean service times after all."""
    network = model.resolved
    if sum(c.population for c in network.classes if _may_stay_in_step(network, c)) > 1:
        return (
            "customers whose every time is discrete may stay in step for ever, so it needs a "
            "`think_time`, or a continuous distribution at some station"
        )
    for index, node in enumerate(network.stations):
        preempts_several = node.order == "lcfs_preemptive" and 1 < node.servers < math.inf
        if preempts_several and not is_alike_and_exponential(network, index):
            return (
                f"station {echo(node.name)} preempts on several servers, so its service must be "
                "exponential and the same for every class"
            )
    return None


def _may_stay_in_step(network: ResolvedNetwork, customers: CustomerClass) -> bool:
    """Where no line parts them, only a continuous time does."""
    if customers.think_time and not (customers.time_away and customers.time_away.is_discrete):
        return False
    return all(
        time.is_discrete and network.stations[station].is_symmetric
        for station, time in customers.service.items()
    )
