"""Lays a network out for the sweeps, runs them, and reads off the measures."""

import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from solvers.method import Solution
from solvers.model.errors import NotConverged
from solvers.model.network import Network, Node, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.result import Measures
from solvers.model.stability import require_stable
from solvers.model.validation import echo
from solvers.networks.deadlock import require_no_deadlock
from solvers.networks.meter import SLICE_SECONDS
from solvers.networks.open_blocking import sweeps
from solvers.networks.open_blocking.sweeps import Records
from solvers.networks.solution import Means, end_to_end_sets, network_solution, with_classes
from solvers.work import Progress

# The mean relative change in a sweep at which the stations have settled.
TOLERANCE = 1e-10
# The share by which a station's flows in and out may then differ.
IMBALANCE = 1e-4
STATE_SECONDS, STATION_SECONDS, LAYOUT_SECONDS = 1e-8, 2e-7, 3e-5
MOST_SLICES, MOST_SWEEPS_IN_SLICE = 30, 5000

_RULES = {
    None: sweeps.REJECT,
    "reject": sweeps.REJECT,
    "after_service": sweeps.AFTER_SERVICE,
    "before_service": sweeps.BEFORE_SERVICE,
    "repeat_random": sweeps.REPEAT_RANDOM,
    "repeat_fixed": sweeps.REPEAT_FIXED,
}


def links_of(network: ResolvedNetwork) -> Records:
    """The moves from one visited station to another."""
    routing = network.classes[0].route.routing
    assert routing is not None
    moves = routing.tocoo()
    links = np.zeros(moves.nnz, sweeps.LINK)
    links["source"], links["target"], links["chance"] = moves.row, moves.col, moves.data
    return links[network.visited[moves.row] & (moves.row != moves.col)]


def cost(model: Network, request: SolveRequest) -> float:
    """A change crosses a line as if by diffusion, so the sweeps grow with its length squared."""
    network = model.resolved
    rounds = 7 + min(_blocking_length(network), 150) ** 2 / 5
    return 8e-4 + len(network.stations) * LAYOUT_SECONDS + rounds * _sweep_seconds(network)


def _blocking_length(network: ResolvedNetwork) -> float:
    """About how many stations in a row hold each other up."""
    customers = network.classes[0]
    rate, often_full = customers.arrival_rate, 0
    for index, service in customers.service.items():
        node = network.stations[index]
        if node.capacity and _RULES[node.blocking] != sweeps.REJECT:
            load = min(rate * service.mean / node.servers, 1)
            often_full += load ** (node.capacity - node.servers + 1) > 1e-3
    entries = list(customers.arrivals)
    steps = dijkstra(customers.route.routing, indices=entries, unweighted=True, min_only=True)
    return min(often_full, float(steps[np.isfinite(steps)].max()))


def decompose(
    model: Network, request: SolveRequest, progress: Progress, *, entropy: bool
) -> Solution:
    network = model.resolved
    require_no_deadlock(network)
    order = _downstream_order(network)
    stations, incoming, outgoing = _layout(network, order)
    most = min(math.ceil(SLICE_SECONDS / _sweep_seconds(network)), MOST_SWEEPS_IN_SLICE)
    for done in range(MOST_SLICES):
        if sweeps.sweep(stations, incoming, outgoing, entropy, most, TOLERANCE):
            for index, found in zip(order, stations, strict=True):
                _require_keeping_up(network.stations[index], found)
            if _is_balanced(stations):
                return _solution(network, order, stations)
            break
        progress(done / MOST_SLICES)
    raise NotConverged(
        "The flows between the stations did not settle, as happens when equal bottlenecks have "
        "much room between them. Send the model to /v1/simulate."
    )


def _sweep_seconds(network: ResolvedNetwork) -> float:
    sizes = [node.capacity or node.servers for node in network.stations]
    states = sum(size for size in sizes if size < math.inf)
    return states * STATE_SECONDS + len(sizes) * STATION_SECONDS


def _downstream_order(network: ResolvedNetwork) -> list[int]:
    customers = network.classes[0]
    order: dict[int, None] = {}
    for entry in customers.arrivals:
        if entry not in order:
            reached, _ = breadth_first_order(customers.route.routing, entry)
            order |= dict.fromkeys(reached.tolist())
    return list(order)


def _layout(network: ResolvedNetwork, order: list[int]) -> tuple[Records, Records, Records]:
    customers = network.classes[0]
    route = customers.route
    assert route.routing is not None
    assert route.exits is not None
    stations = np.zeros(len(order), sweeps.STATION)
    for found, index in zip(stations, order, strict=True):
        node, service = network.stations[index], customers.service[index]
        found["servers"], found["capacity"] = node.servers, node.capacity or math.inf
        found["mean"], found["scv"], found["rule"] = (
            service.mean,
            service.scv,
            _RULES[node.blocking],
        )
        if arrivals := customers.arrivals.get(index):
            found["outside"], found["outside_scv"] = customers.entry_rates[index], arrivals.scv
    stations["feedback"], stations["exit"] = route.routing.diagonal()[order], route.exits[order]
    for name in ("room", "draws", "arrival_scv", "stay_scv", "departure_scv"):
        stations[name] = 1.0
    stations["stay"] = stations["mean"]
    links, places = links_of(network), np.arange(len(order))
    place = np.zeros(len(network.stations), dtype=int)
    place[order] = places
    links["source"], links["target"] = place[links["source"]], place[links["target"]]
    np.add.at(stations["feeders"], links["target"], stations["servers"][links["source"]])
    stations["rule"][stations["feeders"] == 0] = sweeps.REJECT
    incoming, outgoing = np.sort(links, order="target"), np.sort(links, order="source")
    for way, ends in (("in", incoming["target"]), ("out", outgoing["source"])):
        stations[f"{way}_start"] = np.searchsorted(ends, places)
        stations[f"{way}_end"] = np.searchsorted(ends, places, side="right")
    return stations, incoming, outgoing


def _require_keeping_up(node: Node, found: Any) -> None:
    if node.capacity is None:
        place = f"Station {echo(node.name)}"
        if found["stay"] * (1 - found["feedback"]) > found["mean"] * (1 + 1e-9):
            place += ", with the time that it is estimated to lose to full stations,"
        work = float((found["outside"] + found["inflow"]) * found["stay"])
        require_stable(work, node.station, place=place, at=node.pointer)


def _is_balanced(stations: Records) -> bool:
    passing = np.where(stations["rule"] == sweeps.REJECT, stations["room"], 1.0)
    admitted = stations["outside"] * stations["room"] + stations["inflow"] * passing
    return bool(np.allclose(admitted, stations["flow"], rtol=IMBALANCE, atol=0))


def _solution(network: ResolvedNetwork, order: list[int], stations: Records) -> Solution:
    flows, outside = stations["flow"], stations["outside"]
    returns = flows * stations["draws"] * stations["feedback"]
    departures, admitted = flows + returns, float(outside @ stations["room"])
    lost = stations["full"] * (outside + stations["inflow"] * (stations["rule"] == sweeps.REJECT))
    visits, waits, stays = np.zeros((3, len(network.stations)))
    visits[order] = departures / admitted
    waits[order], stays[order] = stations["waiting"], flows * stations["stay"]
    for times in (waits, stays):
        np.divide(times, visits * admitted, out=times, where=visits > 0)
    solution = network_solution(
        network, Means(throughput=admitted, visits=visits, waits=waits, services=stays)
    )
    for index, found, turned_away, again in zip(order, stations, lost, returns, strict=True):
        measures = solution.stations[network.stations[index].name]
        own = Measures()
        if found["servers"] < math.inf:
            share = found["flow"] / found["servers"]
            own["utilization"] = share * (found["stay"] - found["blocked"])
            own["blocked_share"] = share * found["blocked"]
        if turned_away + found["flow"] > 0:
            own["prob_loss"] = turned_away / (turned_away + found["flow"] + again)
        for each in with_classes(measures):
            each.update(own)
    inside = lost - stations["full"] * outside
    completed = float((flows * stations["draws"]) @ stations["exit"]) if inside.any() else admitted
    for each in end_to_end_sets(solution):
        each.update(Measures(throughput=completed, prob_loss=float(lost.sum() / outside.sum())))
    serving = flows * (stations["stay"] - stations["blocked"]) / stations["servers"]
    if "bottleneck" in solution.system:
        solution.system["bottleneck"] = network.stations[order[int(serving.argmax())]].name
    solution.two_moments_suffice = True
    return solution
