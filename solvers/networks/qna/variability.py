"""Whitt's equations for the variability of the arrivals at each station, all classes as one."""

from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array, diags_array

from solvers.model.fields import Floats
from solvers.networks.qna.linear import ratio, solve_linear
from solvers.networks.qna.traffic import Traffic

# Departures from a station are taken to be no smoother than service of this scv would make them.
LEAST_SERVICE_SCV = 0.2

Values = TypeVar("Values", float, Floats)


class Variability(NamedTuple):
    """By station: the GI/G/m queue that stands for it, with its feedback folded into service."""

    arrival_scv: Floats
    service_scv: Floats
    merging: Floats
    """The share of their departure from Poisson that the merged streams keep."""
    feedback: Floats
    """The share of its visits that come straight back from it."""


class Stations:
    """What each station is to all the classes together."""

    def __init__(self, traffic: Traffic) -> None:
        nodes = traffic.network.stations
        self.servers = traffic.network.servers
        self.mean = traffic.average(traffic.mean)
        self.work = traffic.rate * self.mean
        self.load = self.work / self.servers
        relative = ratio(traffic.mean, self.mean[traffic.station])
        self.scv = traffic.average(relative**2 * traffic.scv + (relative - 1) ** 2)
        self.symmetric = np.array([node.is_symmetric for node in nodes])
        # A symmetric station keeps Poisson traffic Poisson, as exponential service does.
        self.acting_scv = np.where(self.symmetric, 1.0, self.scv)

    def departure_scv(self, found: Variability) -> Floats:
        return (1 - self.load**2) * found.arrival_scv + self.imprint(found.service_scv)

    def imprint(self, service_scv: Floats) -> Floats:
        """The part of the scv of departures that service brings."""
        excess = np.maximum(service_scv, LEAST_SERVICE_SCV) - 1
        return np.asarray(self.load**2 * (1 + excess / np.sqrt(self.servers)))


def with_feedback(scv: Values, feedback: Values) -> Values:
    """The scv of a service together with the repeats that follow it at once."""
    return feedback + (1 - feedback) * scv


def qna_variability(traffic: Traffic, stations: Stations) -> Variability:
    placing = traffic.placing
    moves = csr_array(placing.T @ diags_array(traffic.flow) @ traffic.offspring @ placing)
    returning = moves.diagonal()
    moves = csr_array(moves - diags_array(returning))
    entering = csr_array(diags_array(traffic.source_rate) @ traffic.entries @ placing)
    fresh = moves.sum(axis=0) + entering.sum(axis=0)
    feedback = ratio(returning, traffic.rate)
    service_scv = with_feedback(stations.acting_scv, feedback)

    # Each stream's share of the arrivals that it joins, and its customers for each at its origin.
    per_arrival = diags_array(ratio(np.ones_like(fresh), fresh))
    inner, outer = moves @ per_arrival, entering @ per_arrival
    split, entry = per_arrival @ moves, traffic.entries @ placing
    concentration = inner.power(2).sum(axis=0) + outer.power(2).sum(axis=0)
    streams = np.maximum(ratio(np.ones_like(fresh), concentration), 1)
    merging = 1 / (1 + 4 * (1 - stations.load) ** 2 * (streams - 1))

    # A stream that takes s customers for each of one with scv c has the scv 1 + s (c - clumping).
    copies = np.maximum(traffic.average(traffic.copies), np.finfo(float).tiny)
    clumping = (1 - traffic.average(traffic.copies_variance) / copies) / copies
    carried = csr_array((inner * split).T)
    excess = carried @ (stations.imprint(service_scv) - clumping)
    excess += (outer * entry).T @ (traffic.source_dispersion - 1)
    links = diags_array(merging) @ carried @ diags_array(1 - stations.load**2)
    arrival_scv = solve_linear(csr_array(links), np.maximum(1 + merging * excess, 0))
    return Variability(arrival_scv, service_scv, merging, feedback)
