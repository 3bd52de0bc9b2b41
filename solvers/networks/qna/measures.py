"""From the waits at each stop to the measures of stations, classes and the whole network."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network.resolved import Mask, ResolvedNetwork
from solvers.model.result import Measures
from solvers.model.validation import echo
from solvers.networks.qna.linear import ratio, solve_linear
from solvers.networks.qna.traffic import Traffic
from solvers.networks.qna.waits import Waits
from solvers.networks.solution import Means, network_solution


class Journeys(NamedTuple):
    """The way of a customer whose stay ends, back through its forebears: a Markov chain."""

    starts: Floats
    """By stop: the journeys that begin there in one time unit."""
    passes: Floats
    steps: csr_array
    ends: Floats
    """By stop: the chance that a journey ends there."""


def solution_of(traffic: Traffic, waits: Waits, departure_scv: Floats) -> Solution:
    network = traffic.network
    by_class = np.zeros_like(traffic.visits)
    by_class[traffic.owner, traffic.station] = waits.mean
    means = [
        Means(throughput=customers.arrival_rate, visits=visits, waits=own)
        for customers, visits, own in zip(network.classes, traffic.visits, by_class, strict=True)
    ]
    solution = network_solution(network, *means)
    for measures, scv in zip(solution.stations.values(), departure_scv.tolist(), strict=True):
        if measures["throughput"]:
            measures["departure_scv"] = scv
    known = _has_variance(solution, network)[traffic.station]
    _add_station_variances(solution, traffic, waits, known)
    _add_end_to_end(solution, traffic, waits, known)
    solution.two_moments_suffice = True
    return solution


def _has_variance(solution: Solution, network: ResolvedNetwork) -> Mask:
    """By station."""
    known = np.array([node.order == "fcfs" or node.is_delay for node in network.stations])
    endless = [
        at
        for customers in network.classes
        for at, time in customers.service.items()
        if not network.stations[at].is_delay and time.moment(3) == math.inf
    ]
    if endless:
        known[endless] = False
        solution.warnings.append(
            f"Service at station {echo(network.stations[endless[0]].name)} has no third moment, "
            "so the variance of the wait is infinite and is left out."
        )
    return known


def _times(traffic: Traffic, waits: Waits) -> tuple[tuple[Floats, Floats], ...]:
    """The mean and variance of the wait, and of the response time."""
    return waits, (waits.mean + traffic.mean, waits.variance + traffic.scv * traffic.mean**2)


def _add_station_variances(solution: Solution, traffic: Traffic, waits: Waits, known: Mask) -> None:
    at, times = traffic.station, _times(traffic, waits)
    wait, response = (
        traffic.average(variance + (mean - traffic.average(mean)[at]) ** 2)
        for mean, variance in times
    )
    stations = list(solution.stations.values())
    for stop in np.flatnonzero(known).tolist():
        station = stations[at[stop]]
        station["wait_variance"] = wait[at[stop]]
        station["response_time_variance"] = response[at[stop]]
        if name := traffic.network.classes[traffic.owner[stop]].name:
            station["classes"][name]["wait_variance"] = times[0][1][stop]
            station["classes"][name]["response_time_variance"] = times[1][1][stop]


def _add_end_to_end(solution: Solution, traffic: Traffic, waits: Waits, known: Mask) -> None:
    """The times of a journey's visits are taken as independent."""
    classes, journeys = traffic.network.classes, _journeys(traffic)
    # `visits` alone do not say how much the number of visits varies.
    known = known & np.array([c.route.routing is not None for c in classes])[traffic.owner]
    times = _times(traffic, waits)
    wait, response = (_remaining(journeys, *time) for time in times)
    wholes: list[tuple[Measures, slice]] = [(solution.system, slice(None))]
    for index, customers in enumerate(classes):
        if customers.name:
            stops = slice(*np.searchsorted(traffic.owner, [index, index + 1]))
            wholes.append((solution.classes[customers.name], stops))
    for measures, stops in wholes:
        if (traffic.copies[stops] != 1).any():
            _count_copies(measures, traffic, journeys, waits, stops)
        if known[stops].all():
            measures["wait_variance"] = _variance(journeys, *wait, stops)
            measures["response_time_variance"] = _variance(journeys, *response, stops)


def _count_copies(
    measures: Measures, traffic: Traffic, journeys: Journeys, waits: Waits, stops: slice
) -> None:
    flow, exits, copies = traffic.flow[stops], traffic.exits[stops], traffic.copies[stops]
    # Where `visits` sum to under 1, some customers leave without a stop.
    skipping = max(measures["throughput"] - _entering(traffic)[stops].sum(), 0.0)
    visits = journeys.passes[stops] / (journeys.starts[stops].sum() + skipping)
    measures["throughput"] = float(flow @ (copies * exits) + skipping)
    measures["mean_wait"] = float(visits @ waits.mean[stops])
    measures["mean_response_time"] = measures["mean_wait"] + float(visits @ traffic.mean[stops])


def _entering(traffic: Traffic) -> Floats:
    return np.asarray(traffic.entries.T @ traffic.source_rate)


def _journeys(traffic: Traffic) -> Journeys:
    ending = traffic.copies * traffic.exits + np.maximum(1 - traffic.copies, 0)
    # The stays that end among the descendants of one visit.
    family = np.ones_like(ending)
    if (traffic.copies != 1).any():
        family = solve_linear(traffic.offspring, ending)
    steps = csr_array(diags_array(1 / family) @ traffic.offspring @ diags_array(family))
    starts = _entering(traffic) * family
    return Journeys(starts, traffic.flow * family, steps, ratio(ending, family))


def _remaining(journeys: Journeys, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean time to come from each stop, and the variance that one pass there adds."""
    to_come = solve_linear(journeys.steps, mean)
    after = journeys.steps @ to_come
    steps = journeys.steps.tocoo()
    squares = steps.data * (to_come[steps.col] - after[steps.row]) ** 2
    choice = np.bincount(steps.row, squares, len(mean)) + journeys.ends * after**2
    return to_come, variance + choice


def _variance(journeys: Journeys, to_come: Floats, added: Floats, stops: slice) -> float:
    starts, to_come = journeys.starts[stops], to_come[stops]
    between = starts @ (to_come - starts @ to_come / starts.sum()) ** 2
    return float((between + journeys.passes[stops] @ added[stops]) / starts.sum())
