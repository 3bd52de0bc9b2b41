"""A network as the records that the sweeps work on."""

import math

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from solvers.model.network import Node, ResolvedNetwork
from solvers.networks.open_blocking import sweeps
from solvers.networks.open_blocking.sweeps import Records

_RULES = {
    None: sweeps.REJECT,
    "reject": sweeps.REJECT,
    "after_service": sweeps.AFTER_SERVICE,
    "before_service": sweeps.BEFORE_SERVICE,
    "repeat_random": sweeps.REPEAT_RANDOM,
    "repeat_fixed": sweeps.REPEAT_FIXED,
}


def holds_up(node: Node) -> bool:
    """Whether a full station keeps customers at those before it."""
    return _RULES[node.blocking] != sweeps.REJECT


def place_count(network: ResolvedNetwork) -> float:
    """The servers and places to wait that a sweep goes through."""
    sizes = (node.capacity or node.servers for node in network.stations)
    return sum(size for size in sizes if size < math.inf)


def links_of(network: ResolvedNetwork) -> Records:
    """The moves from one visited station to another."""
    routing = network.classes[0].route.routing
    assert routing is not None
    moves = routing.tocoo()
    links = np.zeros(moves.nnz, sweeps.LINK)
    links["source"], links["target"], links["chance"] = moves.row, moves.col, moves.data
    return links[network.visited[moves.row] & (moves.row != moves.col)]


def downstream_order(network: ResolvedNetwork) -> list[int]:
    customers = network.classes[0]
    order: dict[int, None] = {}
    for entry in customers.arrivals:
        if entry not in order:
            reached, _ = breadth_first_order(customers.route.routing, entry)
            order |= dict.fromkeys(reached.tolist())
    return list(order)


def records_of(network: ResolvedNetwork, order: list[int]) -> tuple[Records, Records, Records]:
    """The stations in that order, and the links sorted by target and by source."""
    customers = network.classes[0]
    route = customers.route
    assert route.routing is not None
    assert route.exits is not None
    stations = np.zeros(len(order), sweeps.STATION)
    for found, index in zip(stations, order, strict=True):
        node, service = network.stations[index], customers.service[index]
        found["servers"], found["capacity"] = node.servers, node.capacity or math.inf
        found["mean"], found["scv"] = service.mean, service.scv
        found["rule"] = _RULES[node.blocking]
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
