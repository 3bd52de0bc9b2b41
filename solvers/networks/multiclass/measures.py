"""From what arrivals find to the measures of a network, by the arrival theorem."""

from collections.abc import Mapping, Sequence

import numpy as np

from solvers.method import Solution
from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.networks.multiclass.lattice import Population
from solvers.networks.multiclass.load import Load, Outline, Sight
from solvers.networks.solution import Means, class_shares, network_solution


def viewpoints(outline: Outline, populations: Sequence[int]) -> list[Population]:
    """By class: the closed customers that its arrivals find. A closed one misses only itself."""
    return [
        tuple(max(populations[axis] - (axis == arriving), 0) for axis in outline.axes)
        for arriving in range(len(populations))
    ]


def solution_of(
    network: ResolvedNetwork, load: Load, sights: Mapping[Population, Sight]
) -> Solution:
    """For the loaded network, or for the same with fewer customers."""
    populations = [customers.population for customers in network.classes]
    seen = [sights[viewpoint] for viewpoint in viewpoints(load.outline, populations)]
    means = []
    for customers, visits, sight in zip(network.classes, load.visits, seen, strict=True):
        waits = customers.service_means * sight.waiting
        services = customers.service_means * sight.serving
        throughput = customers.arrival_rate
        if customers.population:
            cycle = customers.think_time + float(visits @ (waits + services))
            throughput = customers.population / cycle
        means.append(Means(throughput=throughput, visits=visits, waits=waits, services=services))
    solution = network_solution(network, *means)
    _add_prob_wait(solution, network, means, seen)
    solution.two_moments_suffice = True
    return solution


def add_states(
    solution: Solution, network: ResolvedNetwork, chances: Mapping[int, Floats], states: int
) -> None:
    """`chances` has the first states of some stations. Those that no one comes to are empty."""
    for at, node in enumerate(network.stations):
        found = chances.get(at) if network.visitors(at) else np.eye(1, max(states, 1))[0]
        if found is not None:
            solution.stations[node.name]["prob_empty"] = float(found[0])
            if states:
                solution.stations[node.name]["state_probabilities"] = found.tolist()


def _add_prob_wait(
    solution: Solution, network: ResolvedNetwork, means: Sequence[Means], seen: Sequence[Sight]
) -> None:
    has_line = [not node.is_symmetric for node in network.stations]
    chances = np.array([sight.prob_full for sight in seen]) * has_line
    flows = np.array([found.throughput * found.visits for found in means])
    names = [customers.name for customers in network.classes]
    rows = zip(
        (class_shares(flows) * chances).sum(axis=0).tolist(), chances.T.tolist(), strict=True
    )
    for station, (overall, own) in zip(solution.stations.values(), rows, strict=True):
        station["prob_wait"] = overall
        by_name = dict(zip(names, own, strict=True))
        for name, measures in station.get("classes", {}).items():
            measures["prob_wait"] = by_name[name]
