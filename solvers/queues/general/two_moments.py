"""Approximations for GI/G/c that rescale M/M/c by the scv of arrivals and of service.

Whitt's mean wait is a bounded multiple of M/M/c's. With many servers that is not enough, since
the burstiness of arrivals changes the chance of waiting by orders of magnitude. Hayward's idea
supplies the missing factor: traffic of peakedness z on c servers is like Poisson traffic on c / z.
That factor is 1 for Poisson arrivals, for one server, and in heavy traffic.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.queues.birth_death.erlang import log_odds_of_free_server

# Under smooth arrivals, the whole of Hayward's factor makes waits shorter than simulation does.
# This power of it is a fit.
_SMOOTH_POWER = 0.75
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
    """In mean service times. Exact for M/M/c."""
    if not station.variability:
        return 0.0
    hayward = _log_hayward_factor(station)
    delayed = math.exp(_log_erlang_c(station) + max(hayward, _SMOOTH_POWER * hayward))
    return _whitt_factor(station) * station.variability * delayed / station.spare_servers


def prob_wait(station: TwoMoments) -> float:
    """Exact for M/M/c and M/G/1."""
    delayed = math.exp(_log_erlang_c(station) + _log_hayward_factor(station))
    return min(1.0, _single_server_factor(station) * delayed)


def _whitt_factor(station: TwoMoments) -> float:
    """Interpolates between M/M/c and the factors for M/D/c and D/M/c, after Cosmetatos."""
    servers, offered_load, spare, arrival_scv, service_scv = station
    idle_per_busy = spare / offered_load
    growth = (servers - 1) * (math.sqrt(4 + 5 * servers) - 2) / (16 * servers)
    bend = min(idle_per_busy * growth, 0.24)
    constant_service = 1 + bend
    constant_arrivals = (1 - 4 * bend) * math.exp(-2 * idle_per_busy / 3)
    midway = min(1, (constant_service + constant_arrivals) / 2)
    alike = midway ** (2 * max(0, 1 - station.variability))
    if arrival_scv >= service_scv:
        share = service_scv / (4 * arrival_scv - 3 * service_scv)
        return (1 - share) * constant_service + share * alike
    share = (service_scv - arrival_scv) / (4 * station.variability)
    return share * constant_arrivals + (1 - share) * alike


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
    deviance = -servers * (station.idle + log_load)
    log_odds = math.log(4 * math.pi * deviance) / 2 + special.log_ndtr(math.sqrt(2 * deviance))
    return -float(np.logaddexp(0, log_odds + deviance))
