"""The wait of one visit, from each station's two moments and its discipline."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.networks.qna.linear import ratio
from solvers.networks.qna.traffic import Traffic
from solvers.networks.qna.variability import Stations, Variability
from solvers.queues.general import two_moments
from solvers.queues.general.two_moments import TwoMoments
from solvers.work import Progress

# The mean wait, in mean service times.
Formula = Callable[[TwoMoments], float]


class Waits(NamedTuple):
    """By stop."""

    mean: Floats
    variance: Floats
    """It holds only at first-come and delay stations."""


def qna_wait(queue: TwoMoments) -> float:
    """Krämer and Langenbach-Belz for one server, and M/M/m rescaled for several."""
    if queue.servers == 1:
        return two_moments.mean_wait(queue)
    return queue.variability * two_moments.mean_wait(queue._replace(arrival_scv=1, service_scv=1))


def waits_of(
    traffic: Traffic, stations: Stations, found: Variability, formula: Formula, progress: Progress
) -> Waits:
    at = traffic.station
    first_come, spread = np.zeros((2, len(stations.load)))
    for index in np.flatnonzero(stations.load).tolist():
        queue = _queue(stations, found, index)
        first_come[index] = wait = formula(queue)
        if wait:
            chance = max(two_moments.prob_wait(queue), min(wait, 1.0) * 1e-3)
            spread[index] = wait / chance * (two_moments.delay_scv(queue) + 1)
        if index % 256 == 0:
            progress(0.9)
    unit = np.where(stations.symmetric[at], traffic.mean, stations.mean[at])
    behind_others = first_come[at] * unit
    for index, node in enumerate(traffic.network.stations):
        if node.order.startswith("priority") and stations.load[index]:
            stops = np.flatnonzero(at == index)
            behind_others[stops] = _by_priority(traffic, stops, behind_others[stops[0]])
    in_batch, batch_square = _behind_companions(traffic, stations)
    variance = behind_others * (spread[at] * unit - behind_others) + batch_square - in_batch**2
    return Waits(behind_others + in_batch, np.maximum(variance, 0))


def _queue(stations: Stations, found: Variability, index: int) -> TwoMoments:
    servers, work = int(stations.servers[index]), float(stations.work[index])
    arrival_scv, service_scv = float(found.arrival_scv[index]), float(found.service_scv[index])
    if stations.symmetric[index]:
        # Under sharing, heavy traffic multiplies the Poisson wait by (arrival + scv) / (1 + scv).
        arrival_scv = max(1 + 2 * (arrival_scv - 1) / (1 + float(stations.scv[index])), 0)
    return TwoMoments(servers, work, servers - work, arrival_scv, service_scv)


def _by_priority(traffic: Traffic, stops: np.ndarray, first_come: float) -> Floats:
    """Share out the first-come wait as M/G/1 does (Cobham)."""
    node = traffic.network.stations[traffic.station[stops[0]]]
    rank = np.array([traffic.network.classes[c].priority for c in traffic.owner[stops]])
    mean = traffic.mean[stops]
    loads = traffic.flow[stops] * mean / node.servers
    level_or_above = rank[:, None] >= rank
    above = (rank[:, None] > rank) @ loads
    waits = first_come * (1 - math.fsum(loads)) / ((1 - above) * (1 - level_or_above @ loads))
    if node.order == "priority_resume":
        residual = loads * mean * (1 + traffic.scv[stops])
        waits = waits * (level_or_above @ residual) / residual.sum() + mean * above / (1 - above)
    return np.asarray(waits)


def _behind_companions(traffic: Traffic, stations: Stations) -> tuple[Floats, Floats]:
    """Two moments of the wait that a batch makes for itself, its size taken as geometric."""
    share = ratio(traffic.entries.T @ traffic.source_rate, traffic.flow)
    batched = traffic.entries.power(2).T @ (traffic.source_rate * traffic.source_companions)
    ahead = ratio(batched, share * traffic.flow) / 2
    servers = stations.servers[traffic.station]
    step = traffic.mean / servers
    mean = share * step * (1 + ahead) * (ahead / (1 + ahead)) ** servers
    return mean, mean * step * (1 + 2 * ahead + traffic.scv)
