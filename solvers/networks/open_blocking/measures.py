"""From the settled stations to the measures of the network."""

import math

import numpy as np

from solvers.method import Solution
from solvers.model.network import ResolvedNetwork
from solvers.model.result import Measures
from solvers.networks.open_blocking import sweeps
from solvers.networks.open_blocking.sweeps import Records
from solvers.networks.solution import (
    Means,
    bottleneck_of,
    end_to_end_sets,
    network_solution,
    with_classes,
)


def solution_of(network: ResolvedNetwork, order: list[int], stations: Records) -> Solution:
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
    if bottleneck := bottleneck_of(network, solution.stations):
        solution.system["bottleneck"] = bottleneck
    solution.two_moments_suffice = True
    return solution
