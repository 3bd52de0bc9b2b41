"""Open networks with forks: the rate and scv of each flow, and then each station alone."""

import math
from dataclasses import replace

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.stability import require_stable
from solvers.model.validation import echo
from solvers.networks.fork_join.joined import Feed, joined_response
from solvers.networks.fork_join.longest import Moments
from solvers.networks.fork_join.stations import (
    drifts_apart,
    forked_solution,
    holding_times,
    quadrature_cost,
)
from solvers.networks.qna.traffic import traffic_with
from solvers.networks.qna.variability import Stations, qna_variability
from solvers.networks.solution import Means
from solvers.networks.stability import QUICK_SECONDS
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.queues.general import two_moments
from solvers.work import Progress, unwatched


def solve_open(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    rate = network.classes[0].arrival_rate
    visits, holding = stable_traffic(network, progress)
    arrival_scvs, feedback = _streams(network, visits, holding)
    services, waits = np.zeros((2, len(visits)))
    for at, time in holding.items():
        progress(at / len(visits))
        node, flow, services[at] = network.stations[at], rate * float(visits[at]), time.mean
        if node.is_delay or not flow:
            continue
        feed = Feed(flow, float(arrival_scvs[at]), float(feedback[at]))
        if drifts_apart(node):
            waits[at] = joined_response(node, feed, progress) - time.mean
        else:
            # Sharing makes the means those of exponential service.
            queue = feed.queue(node, time.mean, 1.0 if node.is_symmetric else time.scv)
            waits[at] = time.mean * two_moments.mean_wait(queue)
    return forked_solution(
        network, Means(throughput=rate, visits=visits, waits=waits, services=services)
    )


def open_cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    seconds = visits_cost(network.classes[0]) + quadrature_cost(network.stations)
    if seconds < QUICK_SECONDS:
        stable_traffic(network, unwatched)
    return 1.5e-3 + 2 * seconds + 1e-4 * len(network.stations)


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


def _streams(
    network: ResolvedNetwork, visits: Floats, holding: dict[int, Moments]
) -> tuple[Floats, Floats]:
    """By station: the scv of its arrivals, and the share of its visits that come straight back."""
    (customers,) = network.classes
    routing = customers.route.routing
    if routing is None or (len(holding) == 1 and not routing.nnz):
        # Alone, or with only visits known, a station sees the stream from outside, thinned.
        shares = customers.entry_rates / customers.arrival_rate
        excess = math.fsum(shares[at] * (gap.scv - 1) for at, gap in customers.arrivals.items())
        return 1 + np.minimum(visits, 1) * excess, np.zeros_like(visits)
    traffic = traffic_with(network, visits[None])
    means, scvs = np.array([holding[at] for at in traffic.station.tolist()]).T
    traffic = replace(traffic, mean=means, scv=scvs)
    found = qna_variability(traffic, Stations(traffic))
    return found.arrival_scv, found.feedback
