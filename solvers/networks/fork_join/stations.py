"""What open and closed networks share: each station's service, and the measures at a fork."""

import math
import statistics
from collections.abc import Iterable

from solvers.method import Solution
from solvers.model.distributions import Distribution
from solvers.model.distributions.phases import Phased
from solvers.model.network import Node, ResolvedNetwork
from solvers.model.validation import echo
from solvers.networks.fork_join.longest import Moments, longest, panel_count
from solvers.networks.solution import Means, end_to_end_sets, network_solution, with_classes
from solvers.work import Progress


def drifts_apart(node: Node) -> bool:
    """Whether one branch can run ahead of another. Any other station acts as an ordinary one."""
    return len(node.branches) > 1 and node.synchronized and node.servers < math.inf


def is_product_form(network: ResolvedNetwork) -> bool:
    nodes = network.stations
    return all(
        nodes[at].is_symmetric or (len(nodes[at].branches) < 2 and time.is_exponential)
        for at, time in network.classes[0].service.items()
    )


def holding_times(network: ResolvedNetwork, progress: Progress) -> dict[int, Moments]:
    """By visited station: the time for which a customer takes up its scarcest server."""
    found = {}
    for at, time in network.classes[0].service.items():
        node = network.stations[at]
        together = node.branches and not drifts_apart(node)
        found[at] = longest(node.branches if together else [time], progress)
    return found


def quadrature_cost(nodes: Iterable[Node]) -> float:
    return sum(
        6e-4 + panel_count(node.branches, node.pointer) * sum(map(_panel_cost, set(node.branches)))
        for node in nodes
        if len(node.branches) > 1
    )


def _panel_cost(time: Distribution) -> float:
    return 1e-4 + 1e-6 * time.phase_count**2 if isinstance(time, Phased) else 5e-6


def order_objection(network: ResolvedNetwork) -> str | None:
    for at in network.classes[0].service:
        node = network.stations[at]
        if node.branches and node.order != "fcfs" and node.servers < math.inf:
            return f"the branches of station {echo(node.name)} must serve first come, first served"
    return None


def forked_solution(network: ResolvedNetwork, means: Means) -> Solution:
    """`means.services` are the holding times.

    Where branches drift apart, a customer waits whenever none of its sub-jobs is in service. That
    does not follow from the response time, so waits are left out there and end to end.
    """
    solution = network_solution(network, means)
    (customers,) = network.classes
    for at in customers.service:
        node = network.stations[at]
        if not node.branches or node.is_delay:
            continue
        station = solution.stations[node.name]
        own = with_classes(station)
        work = statistics.fmean(branch.mean for branch in node.branches)
        held, busy = station["utilization"], station["throughput"] * work / node.servers
        for measures in own:
            measures["utilization"] = busy
            if not node.synchronized:
                measures["blocked_share"] = max(held - busy, 0.0)
        if drifts_apart(node):
            for measures in own + end_to_end_sets(solution):
                measures.pop("mean_wait", None)
                measures.pop("mean_in_queue", None)
    return solution
