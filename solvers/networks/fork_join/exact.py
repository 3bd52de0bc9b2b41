"""The fork-join models whose means are known exactly."""

import math

from solvers.method import Solution
from solvers.model.network import Network, Node, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.networks.fork_join.closed_network import closed_cost, solve_flow_equivalent
from solvers.networks.fork_join.open_network import open_cost, solve_open, stable_traffic
from solvers.networks.fork_join.stations import drifts_apart, forked_solution, is_product_form
from solvers.networks.solution import Means, end_to_end_sets, with_classes
from solvers.work import Progress, unwatched


def inexact_objection(model: Network) -> str | None:
    network = model.resolved
    node = _lone_station(network)
    if is_product_form(network) or (node and (not drifts_apart(node) or _is_equal_pair(node))):
        return None
    return (
        "it needs a lone station with one server to a branch, and either no synchronising queues "
        "or two equal exponential branches; or a network in product form whose forks have "
        "infinite servers or one exponential branch"
    )


def exact_cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    if not network.classes[0].is_open:
        return closed_cost(model, request)
    node = _lone_station(network)
    if node and drifts_apart(node):
        stable_traffic(network, unwatched)
        return 3e-4
    return open_cost(model, request)


def solve_exact(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    """The decompositions are exact in product form and for M/G/1."""
    network = model.resolved
    if not network.classes[0].is_open:
        return solve_flow_equivalent(model, request, progress)
    node = _lone_station(network)
    if node and drifts_apart(node):
        return _equal_pair(network, node, progress)
    solution = solve_open(model, request, progress)
    if node:
        station = solution.stations[node.name]
        held = station["utilization"] + station.get("blocked_share", 0.0)
        _add_lone(solution, node, Measures(prob_wait=held, prob_empty=1 - held))
    return solution


def _lone_station(network: ResolvedNetwork) -> Node | None:
    """The one station of an open network, if it has one server and no one comes twice."""
    (customers,) = network.classes
    if not customers.is_open or len(customers.service) > 1:
        return None
    (at,), route = customers.service, customers.route
    once = route.visits[at] == 1 if route.visits is not None else route.routing[at, at] == 0  # type: ignore[index]
    return network.stations[at] if once and network.stations[at].servers == 1 else None


def _is_equal_pair(node: Node) -> bool:
    if len(node.branches) != 2 or not all(branch.is_exponential for branch in node.branches):
        return False
    return math.isclose(node.branches[0].mean, node.branches[1].mean, rel_tol=1e-15)


def _equal_pair(network: ResolvedNetwork, node: Node, progress: Progress) -> Solution:
    """Flatto and Hahn's chance of an empty station, and Nelson and Tantawi's mean response.

    The gap between the two lines has no drift, which gives the chance that both serve the same
    customer, and so the number of customers with no sub-job in service.
    """
    (customers,) = network.classes
    visits, _ = stable_traffic(network, progress)
    rate, service = customers.arrival_rate, node.branches[0].mean
    load = rate * service
    idle = 1 - load
    root = math.sqrt(idle)
    response = service * (12 - load) / (8 * idle)
    wait = service * load * (11 / (8 * idle) - (2 * root + 1) / (2 * (1 + root) ** 2))
    means = Means(throughput=rate, visits=visits, waits=visits * (response - service))
    solution = forked_solution(network, means)
    more = Measures(
        mean_wait=wait,
        mean_in_queue=rate * wait,
        prob_wait=load * (root + load) / (1 + root),
        prob_empty=idle * root,
    )
    _add_lone(solution, node, more)
    return solution


def _add_lone(solution: Solution, node: Node, more: Measures) -> None:
    for measures in end_to_end_sets(solution) + with_classes(solution.stations[node.name]):
        measures.update(more)
