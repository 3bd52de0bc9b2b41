"""From the share of time in each state to the measures of the stations and of the whole."""

import math

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.model.result import Measures
from solvers.networks.markov.records import Table
from solvers.networks.markov.space import Space
from solvers.networks.markov.stops import UNLIMITED
from solvers.networks.solution import add_only_class, bottleneck_of, unvisited_warnings


def solution_of(
    network: ResolvedNetwork, space: Space, chances: Floats, flows: Table, levels: int
) -> Solution:
    """`levels` is how many state probabilities to give."""
    (customers,) = network.classes
    plan = space.tables.plan
    stops = {stop.station: at for at, stop in enumerate(plan.stops) if stop.station is not None}
    if customers.is_open:
        completed = float(flows["left"].sum())
    else:
        completed = float(flows["admitted"][stops[customers.route.reference]])
    entering = completed + float(flows["rejected"].sum())
    stations = {
        node.name: _station(space, stops[index], chances, flows, entering, levels)
        if index in stops
        else _unvisited(node.servers, levels)
        for index, node in enumerate(network.stations)
    }
    present = math.fsum(station["mean_in_system"] for station in stations.values())
    waiting = math.fsum(station["mean_in_queue"] for station in stations.values())
    turned_away = float(flows["turned_away"].sum())
    system = _means(completed, entering, present, waiting)
    system["prob_loss"] = (turned_away + float(flows["rejected"].sum())) / (turned_away + entering)
    inside = space.states[:, : len(stops)].sum(axis=1)
    system |= _occupancy(_shares(inside, chances), levels)
    solution = Solution(system, stations, unvisited_warnings(network))
    add_only_class(solution, network)
    if bottleneck := bottleneck_of(network, stations):
        system["bottleneck"] = bottleneck
    return solution


def _station(
    space: Space, stop: int, chances: Floats, flows: Table, entering: float, levels: int
) -> Measures:
    tables, flow = space.tables, flows[stop]
    servers = tables.plan.stops[stop].servers
    shares = _shares(space.states[:, stop], chances)
    counts = np.arange(len(shares))
    present, waiting = float(shares @ counts), float(shares @ np.maximum(counts - servers, 0))
    admitted, lost = float(flow["admitted"]), float(flow["turned_away"] + flow["rejected"])
    measures = Measures()
    if servers < UNLIMITED:
        serving, held = (
            float(chances @ space.states[:, columns[stop]].sum(axis=1))
            for columns in (tables.serving, tables.held)
        )
        measures = Measures(utilization=serving / servers, blocked_share=held / servers)
    measures |= _means(admitted, admitted, present, waiting)
    measures |= Measures(
        prob_wait=float(flow["delayed"]) / admitted,
        prob_loss=lost / (lost + admitted),
        visits=admitted / entering,
        mean_residence_time=present / entering,
    )
    return measures | _occupancy(shares, levels)


def _unvisited(servers: float, levels: int) -> Measures:
    measures = Measures(utilization=0.0) if servers < math.inf else Measures()
    measures |= _means(0.0, 1.0, 0.0, 0.0) | Measures(visits=0.0, mean_residence_time=0.0)
    return measures | _occupancy(np.ones(1), levels)


def _means(completed: float, entering: float, present: float, waiting: float) -> Measures:
    return Measures(
        throughput=completed,
        mean_in_system=present,
        mean_in_queue=waiting,
        mean_response_time=present / entering,
        mean_wait=waiting / entering,
    )


def _shares(present: Table, chances: Floats) -> Floats:
    return np.bincount(present, chances).astype(float)


def _occupancy(shares: Floats, levels: int) -> Measures:
    measures = Measures(prob_empty=float(shares[0]))
    if levels:
        measures["state_probabilities"] = np.pad(shares, (0, levels))[:levels].tolist()
    return measures
