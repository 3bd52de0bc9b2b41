"""What the methods for networks in product form ask of a model alike."""

import math

from solvers.model.features import Feature
from solvers.model.network import Network, Node, ResolvedNetwork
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
