"""From one class's throughput and waits to every measure of a closed network."""

import math
from dataclasses import dataclass

import numpy as np

from solvers import checks
from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass, Node, ResolvedNetwork
from solvers.model.result import Measures
from solvers.model.validation import echo

POPULATION_TOLERANCE = 1e-9
# Utilizations this close are a tie, and the first station listed is named.
TIE = 1e-13
MOST_NAMED = 5


@dataclass(frozen=True, kw_only=True)
class Means:
    """What a method finds for a class. Arrays are by station index."""

    throughput: float
    """Cycles per time unit."""
    visits: Floats
    waits: Floats
    """The mean wait of one visit."""


def closed_solution(network: ResolvedNetwork, means: Means) -> Solution:
    """All that follows from the means by Little's law. A method may add measures to it."""
    (customers,) = network.classes
    service = np.where(customers.route.visited, customers.service_means, 0.0)
    stations = {
        node.name: _station(node, means.throughput, visits, mean_service, wait)
        for node, visits, mean_service, wait in zip(
            network.stations,
            means.visits.tolist(),
            service.tolist(),
            means.waits.tolist(),
            strict=True,
        )
    }
    system = _system(means, stations)
    _check_population(customers, system)
    return Solution(system, stations, _unvisited_warnings(network))


def _station(node: Node, cycles: float, visits: float, service: float, wait: float) -> Measures:
    throughput, response = cycles * visits, wait + service
    measures = (
        Measures() if node.is_delay else Measures(utilization=throughput * service / node.servers)
    )
    return measures | Measures(
        throughput=throughput,
        mean_in_system=throughput * response,
        mean_in_queue=throughput * wait,
        mean_response_time=response,
        mean_wait=wait,
        visits=visits,
        mean_residence_time=visits * response,
    )


def _system(means: Means, stations: dict[str, Measures]) -> Measures:
    each = stations.values()
    system = Measures(
        throughput=means.throughput,
        mean_in_system=math.fsum(station["mean_in_system"] for station in each),
        mean_in_queue=math.fsum(station["mean_in_queue"] for station in each),
        mean_response_time=math.fsum(station["mean_residence_time"] for station in each),
        mean_wait=float(means.visits @ means.waits),
    )
    busiest = max(station.get("utilization", 0.0) for station in each)
    if busiest > 0:
        system["bottleneck"] = next(
            name
            for name, station in stations.items()
            if station.get("utilization", 0.0) >= busiest * (1 - TIE)
        )
    return system


def _check_population(customers: CustomerClass, system: Measures) -> None:
    found = system["mean_in_system"] + system["throughput"] * customers.think_time
    if not math.isclose(found, customers.population, rel_tol=POPULATION_TOLERANCE):
        checks.fail(f"it accounts for {found:.12g} of the {customers.population} customers")


def _unvisited_warnings(network: ResolvedNetwork) -> list[str]:
    unvisited = np.flatnonzero(~network.visited)
    if not unvisited.size:
        return []
    names = ", ".join(echo(network.stations[station].name) for station in unvisited[:MOST_NAMED])
    if unvisited.size > MOST_NAMED:
        names += f" and {unvisited.size - MOST_NAMED} more"
    return [
        f"No customer reaches station{'s' * (unvisited.size > 1)} {names} in the long run, so "
        "the counts and times there are 0. If that is not meant, check `routing` or `visits`."
    ]
