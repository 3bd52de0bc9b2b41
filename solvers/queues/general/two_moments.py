"""Approximations for GI/G/c that rescale M/M/c by the scv of arrivals and of service.

Kimura's factor for the service and that of Krämer and Langenbach-Belz for the arrivals make the
mean wait a modest multiple of M/M/c's. With many servers that is not enough, since the burstiness
of arrivals changes the chance of waiting by orders of magnitude. Hayward's idea supplies the
missing factor: traffic of peakedness z on c servers is like Poisson traffic on c / z. That factor
is 1 for Poisson arrivals, for one server, and in heavy traffic.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.queues.birth_death.erlang import log_odds_of_free_server

_LEAST_PEAKEDNESS = 1e-12


class TwoMoments(NamedTuple):
    """A stable station, with time counted in mean service times."""

    servers: int
    offered_load: float
    spare_servers: float
    arrival_scv: float
    service_scv: float

    @property
    def load(self) -> float:
        return self.offered_load / self.servers

    @property
    def idle(self) -> float:
        return self.spare_servers / self.servers

    @property
    def variability(self) -> float:
        return (self.arrival_scv + self.service_scv) / 2


def mean_wait(station: TwoMoments) -> float:
    """In mean service times. Exact for M/M/c and M/G/1."""
    if not station.variability:
        return 0.0
    factor = _service_factor(station) * _arrival_factor(station) * station.variability
    return factor * _delayed(station) / station.spare_servers


def prob_wait(station: TwoMoments) -> float:
    """Exact for M/M/c and M/G/1."""
    return min(1.0, _single_server_factor(station) * _delayed(station))


def delay_scv(station: TwoMoments) -> float:
    """Of the waits above 0: M/G/1's, with Whitt's estimate of the third moment of service."""
    scv = station.service_scv
    third_moment = (1 + scv) * (3 * scv if scv > 1 else 1 + 2 * scv)
    return 1 + station.idle * (4 * third_moment / (3 * (1 + scv) ** 2) - 2)


def _delayed(station: TwoMoments) -> float:
    return math.exp(_log_erlang_c(station) + _log_hayward_factor(station))


def _service_factor(station: TwoMoments) -> float:
    """Kimura's harmonic interpolation between M/M/c and Cosmetatos's M/D/c, with Whitt's cap."""
    servers = station.servers
    growth = (servers - 1) * (math.sqrt(4 + 5 * servers) - 2) / (16 * servers)
    bend = min(growth * station.spare_servers / station.offered_load, 0.24)
    return (1 + bend) / (1 + bend * station.service_scv)


def _arrival_factor(station: TwoMoments) -> float:
    """Krämer and Langenbach-Belz's correction, for smooth arrivals only, as in Whitt's QNA."""
    smoothness = max(0.0, 1 - station.arrival_scv)
    return math.exp(-station.idle * smoothness**2 / (3 * station.load * station.variability))


def _single_server_factor(station: TwoMoments) -> float:
    """Krämer and Langenbach-Belz's chance of waiting in GI/G/1, over that in M/G/1."""
    load, arrival_scv, service_scv = station.load, station.arrival_scv, station.service_scv
    square = load**2 * (4 * arrival_scv + service_scv)
    if arrival_scv > 1:
        weight = 4 * load / (arrival_scv + square)
    else:
        weight = (1 + arrival_scv + load * service_scv) / (
            station.idle + load * service_scv + square
        )
    return max(0.0, 1 + (arrival_scv - 1) * station.idle * weight)


def _log_erlang_c(station: TwoMoments) -> float:
    """As a logarithm, since bursts can make much of a chance that would underflow."""
    odds = log_odds_of_free_server(station.servers, station.offered_load, station.spare_servers)
    return -float(np.logaddexp(0, odds + math.log(station.idle)))


def _log_hayward_factor(station: TwoMoments) -> float:
    """What peakedness does to the chance of waiting, beyond what it does on one server."""
    peakedness = max(2 * station.variability / (1 + station.service_scv), _LEAST_PEAKEDNESS)

    def change(servers: int) -> float:
        return _log_delayed(station, servers / peakedness) - _log_delayed(station, servers)

    return change(station.servers) - change(1)


def _log_delayed(station: TwoMoments, servers: float) -> float:
    """Halfin and Whitt's form of Erlang C at the station's load, for any real servers."""
    log_load = math.log(station.load) if station.load < 0.5 else math.log1p(-station.idle)
    # The first term of its series holds where the sum cancels.
    deviance = servers * max(-station.idle - log_load, station.idle**2 / 2)
    log_odds = math.log(4 * math.pi * deviance) / 2 + special.log_ndtr(math.sqrt(2 * deviance))
    return -float(np.logaddexp(0, log_odds + deviance))
