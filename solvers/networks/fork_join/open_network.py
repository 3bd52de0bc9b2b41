"""Open networks with forks: the rate and scv of each flow, and then each station alone."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.stability import require_stable
from solvers.model.validation import echo
from solvers.networks.fork_join.joined import joined_response, queue_of
from solvers.networks.fork_join.longest import Moments
from solvers.networks.fork_join.stations import (
    drifts_apart,
    forked_solution,
    holding_times,
    quadrature_cost,
)
from solvers.networks.solution import Means
from solvers.networks.stability import QUICK_SECONDS
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.queues.general import two_moments
from solvers.work import Progress, unwatched


def solve_open(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    rate = network.classes[0].arrival_rate
    visits, holding = stable_traffic(network, progress)
    services, scvs, waits = np.zeros((3, len(visits)))
    for at, time in holding.items():
        node = network.stations[at]
        # Sharing makes the means those of exponential service.
        services[at], scvs[at] = time.mean, 1.0 if node.is_symmetric else time.scv
    flows = rate * visits
    arrival_scvs = _arrival_scvs(network, flows, flows * services / network.servers, scvs)
    for at, time in holding.items():
        progress(at / len(visits))
        node, flow, arrival_scv = network.stations[at], float(flows[at]), float(arrival_scvs[at])
        if node.is_delay or not flow:
            continue
        if drifts_apart(node):
            waits[at] = joined_response(node, flow, arrival_scv, progress) - time.mean
        else:
            queue = queue_of(node.servers, flow * time.mean, arrival_scv, float(scvs[at]))
            waits[at] = time.mean * two_moments.mean_wait(queue)
    return forked_solution(
        network, Means(throughput=rate, visits=visits, waits=waits, services=services)
    )


def open_cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    seconds = visits_cost(network.classes[0]) + quadrature_cost(network.stations)
    if seconds < QUICK_SECONDS:
        stable_traffic(network, unwatched)
    return 2e-3 + 2 * seconds + 1e-4 * len(network.stations)


def stable_traffic(
    network: ResolvedNetwork, progress: Progress
) -> tuple[Floats, dict[int, Moments]]:
    """The visits and the holding times. Raises `Unstable` for the most overloaded station."""
    (customers,) = network.classes
    visits, holding = mean_visits(customers, progress), holding_times(network, progress)
    work = {at: customers.arrival_rate * visits[at] * time.mean for at, time in holding.items()}
    worst = max(work, key=lambda at: work[at] / network.servers[at])
    node = network.stations[worst]
    place = f"Station {echo(node.name)}"
    if len(node.branches) > 1:
        held = "in its slowest branch" if node.synchronized else "held until the last branch ends"
        place += f", {held},"
    require_stable(float(work[worst]), node.station, place=place, at=node.pointer)
    return visits, holding


def _arrival_scvs(network: ResolvedNetwork, flows: Floats, loads: Floats, scvs: Floats) -> Floats:
    """Whitt's linear equations for departure, splitting and merging, in each scv less 1."""
    (customers,) = network.classes
    outside = np.zeros(len(flows))
    for at, time in customers.arrivals.items():
        outside[at] = customers.entry_rates[at] * (time.scv - 1)
    routing = customers.route.routing
    if routing is None:
        # With only visits known, each station sees the stream from outside, thinned.
        rate = customers.arrival_rate
        return 1 + np.minimum(flows / rate, 1) * math.fsum(outside) / rate
    per_flow = np.divide(1, flows, out=np.zeros_like(flows), where=flows > 0)
    shares = sparse.diags_array(per_flow) @ routing.T @ sparse.diags_array(flows)
    evenness = shares.power(2).sum(axis=1) + (customers.entry_rates * per_flow) ** 2
    kept = evenness / np.maximum(evenness + 4 * (1 - loads) ** 2 * (1 - evenness), 1e-300)
    passed = sparse.diags_array(kept) @ shares.multiply(routing.T)
    from_service = loads**2 * (np.maximum(scvs, 0.2) - 1) / np.sqrt(network.servers)
    system = sparse.eye_array(len(flows)) - passed @ sparse.diags_array(1 - loads**2)
    excess = spsolve(system.tocsc(), kept * outside * per_flow + passed @ from_service)
    return np.maximum(1 + excess, 0)
