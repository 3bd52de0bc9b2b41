"""From each class's throughput and waits to every measure of a network."""

import math
from collections.abc import Sequence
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
    """Customers or cycles per time unit."""
    visits: Floats
    waits: Floats
    """The mean wait of one visit."""
    services: Floats | None = None
    """The mean time in service of one visit, where `load_factors` move it from the stated mean.
    With n present, min(n, servers) are in service, whatever the discipline."""


def network_solution(network: ResolvedNetwork, *means: Means) -> Solution:
    """All that follows by Little's law from the means of each class. A method may add to it."""
    throughputs = np.array([found.throughput for found in means])
    visits = np.array([found.visits for found in means])
    waits = np.array([found.waits for found in means])
    services = np.array(
        [
            customers.service_means if found.services is None else found.services
            for customers, found in zip(network.classes, means, strict=True)
        ]
    )
    # The stations as all the customers together see them.
    flows = throughputs[:, None] * visits
    shares = class_shares(flows)
    together = flows.sum(axis=0) / throughputs.sum() if len(means) > 1 else visits[0]
    rows = zip(
        network.stations,
        together.tolist(),
        (shares * services).sum(axis=0).tolist(),
        (shares * waits).sum(axis=0).tolist(),
        strict=True,
    )
    total = float(throughputs.sum())
    stations = {node.name: _station(node, total, *row) for node, *row in rows}
    system = _end_to_end(total, list(stations.values()))
    solution = Solution(system, stations, unvisited_warnings(network))
    for customers, found, service in zip(network.classes, means, services, strict=True):
        _add_class(solution, network, customers, found, service)
    if bottleneck := bottleneck_of(network, stations):
        system["bottleneck"] = bottleneck
    return solution


def class_shares(flows: Floats) -> Floats:
    """Each class's share of the visits to each station; 0 where no one comes."""
    return np.divide(flows, flows.sum(axis=0), out=np.zeros_like(flows), where=flows > 0)


def with_classes(station: Measures) -> list[Measures]:
    """A station's own measures, and then those of each class there."""
    return [station, *station.get("classes", {}).values()]


def end_to_end_sets(solution: Solution) -> list[Measures]:
    """The system's measures, and then those of each class."""
    return [solution.system, *solution.classes.values()]


def add_only_class(solution: Solution, network: ResolvedNetwork) -> None:
    """Repeat the measures under the name of the one class, if it has a name."""
    (customers,) = network.classes
    if customers.name is not None:
        solution.classes[customers.name] = solution.system.copy()
        for index in customers.service:
            station = solution.stations[network.stations[index].name]
            station["classes"] = {customers.name: station.copy()}


def _add_class(
    solution: Solution,
    network: ResolvedNetwork,
    customers: CustomerClass,
    found: Means,
    service: Floats,
) -> None:
    if customers.name is None:
        _check_population(customers, solution.system)
        return
    if not customers.is_open and not customers.population:
        solution.classes[customers.name] = Measures(
            throughput=0.0, mean_in_system=0.0, mean_in_queue=0.0
        )
        return
    own = []
    for index in customers.service:
        node = network.stations[index]
        times = found.visits[index], service[index], found.waits[index]
        own.append(_station(node, found.throughput, *map(float, times)))
        solution.stations[node.name].setdefault("classes", {})[customers.name] = own[-1]
    solution.classes[customers.name] = _end_to_end(found.throughput, own)
    _check_population(customers, solution.classes[customers.name])


def _station(node: Node, cycles: float, visits: float, service: float, wait: float) -> Measures:
    throughput, response = cycles * visits, wait + service
    measures = Measures()
    if node.servers < math.inf:
        measures["utilization"] = throughput * service / node.servers
    return measures | Measures(
        throughput=throughput,
        mean_in_system=throughput * response,
        mean_in_queue=throughput * wait,
        mean_response_time=response,
        mean_wait=wait,
        visits=visits,
        mean_residence_time=visits * response,
    )


def _end_to_end(throughput: float, stations: Sequence[Measures]) -> Measures:
    return Measures(
        throughput=throughput,
        mean_in_system=math.fsum(station["mean_in_system"] for station in stations),
        mean_in_queue=math.fsum(station["mean_in_queue"] for station in stations),
        mean_response_time=math.fsum(station["mean_residence_time"] for station in stations),
        mean_wait=math.fsum(station["visits"] * station["mean_wait"] for station in stations),
    )


def bottleneck_of(
    network: ResolvedNetwork, stations: dict[str, Measures], *, tie: float = TIE
) -> str | None:
    """The station that does the greatest share of the work that it could do under a long line."""
    loads = {name: station.get("utilization", 0.0) for name, station in stations.items()}
    # Repeated services keep a station busy without making it the limit.
    repeats = any(node.blocking in ("repeat_random", "repeat_fixed") for node in network.stations)
    for index, node in enumerate(network.stations):
        if node.station.load_factors or (repeats and loads[node.name]):
            found = stations[node.name]
            work = sum(
                (found["classes"][c.name] if c.name else found)["throughput"]
                * c.service[index].mean
                for c in network.visitors(index)
            )
            loads[node.name] = work / node.station.top_speed
    busiest = max(loads.values())
    return next((name for name, load in loads.items() if 0 < load >= busiest * (1 - tie)), None)


def _check_population(customers: CustomerClass, measures: Measures) -> None:
    found = measures["mean_in_system"] + measures["throughput"] * customers.think_time
    conserved = math.isclose(found, customers.population, rel_tol=POPULATION_TOLERANCE)
    if not customers.is_open and not conserved:
        checks.fail(f"it accounts for {found:.12g} of the {customers.population} customers")


def unvisited_warnings(network: ResolvedNetwork) -> list[str]:
    unvisited = np.flatnonzero(~network.visited).tolist()
    if not unvisited:
        return []
    names = station_names(network, unvisited, MOST_NAMED)
    return [
        f"No customer reaches station{'s' * (len(unvisited) > 1)} {names} in the long run, so "
        "the counts and times there are 0. If that is not meant, check `routing` or `visits`."
    ]


def station_names(network: ResolvedNetwork, stations: Sequence[int], most: int) -> str:
    """For a message: the first so many, and how many are left."""
    names = ", ".join(echo(network.stations[index].name) for index in stations[:most])
    return f"{names} and {len(stations) - most} more" if len(stations) > most else names
