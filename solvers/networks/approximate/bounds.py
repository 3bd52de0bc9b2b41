"""Proven bounds on each closed class's throughput and response time, in product form."""

from dataclasses import replace

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.model.result import Measures, Values
from solvers.networks.approximate.workload import (
    Workload,
    workload_cost,
    workload_objection,
    workload_of,
)
from solvers.networks.curve import curve_cost, curve_point, curve_populations, point_count
from solvers.networks.product_form import STATION_FEATURES
from solvers.networks.solution import unvisited_warnings
from solvers.work import Progress


def _solve(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    load = workload_of(network, progress)
    own = tuple(customers.population for customers in network.classes)
    curve = []
    points = curve_populations(network, request)
    for done, populations in enumerate(points):
        progress(done / len(points))
        curve.append(curve_point(populations, _bounds(load, np.array(populations, dtype=float))))
    solution = _bounds(load, np.array(own, dtype=float))
    return replace(
        solution, curve=curve, warnings=unvisited_warnings(network), two_moments_suffice=True
    )


def _bounds(load: Workload, populations: Floats) -> Solution:
    network, demands = load.network, load.visits * load.services
    present = np.flatnonzero(populations)
    most = load.most_found(populations)
    # By class; the first column goes with the least throughput, and the second with the greatest.
    responses = np.array(
        [_responses(demands[c], load, populations, most, c) for c in present.tolist()]
    )
    throughputs = populations[present, None] / (load.think_times[present, None] + responses)
    solution = Solution(Measures())
    pairs = dict(zip(present.tolist(), zip(throughputs, responses, strict=True), strict=True))
    for index, customers in enumerate(network.classes):
        found = Measures(lower_bounds=Values(throughput=0.0), upper_bounds=Values(throughput=0.0))
        if index in pairs:
            found = _between(*pairs[index])
            _name_bottleneck(found, load, demands[index])
        if customers.name is not None:
            solution.classes[customers.name] = found
    # The mean over all cycles is the customers who are not thinking, over the throughput.
    total = throughputs.sum(axis=0)
    overall = (throughputs * responses).sum(axis=0) / total
    solution.system = _between(total, overall)
    # With several classes, a station is named only if it is the bottleneck of each.
    if len(set((demands[present] / network.servers).argmax(axis=1))) == 1:
        _name_bottleneck(solution.system, load, demands[present[0]])
    return solution


def _responses(
    demands: Floats, load: Workload, populations: Floats, most: Floats, own: int
) -> tuple[float, float]:
    """The longest and the shortest that a class's mean response time can be."""
    servers, think_time = load.network.servers, load.think_times[own]
    population, others = populations[own], populations.sum() - 1
    total, shared = demands.sum(), demands / servers
    queueing = np.where(most >= servers, shared, 0.0)
    # An arrival who finds n others at c servers waits (n + 1 - c) / c services, if any.
    longest = total + min(others * queueing.max(), queueing @ np.maximum(most + 1 - servers, 0))
    shortest = max(total, population * shared.max() - think_time)
    lines = queueing > 0
    if others == population - 1 and lines.any() and np.all(servers[lines] == 1):
        # Balanced job bounds, with the delays counted as think time.
        queued, delay = queueing.sum(), think_time + demands[~lines].sum()
        fewest = others / (1 + delay / queued)
        greatest = others / (1 + delay / (population * queued))
        longest = min(longest, total + greatest * queueing.max())
        shortest = max(shortest, total + fewest * queued / lines.sum())
    return max(longest, shortest), shortest


def _between(throughputs: Floats, responses: Floats) -> Measures:
    return Measures(
        lower_bounds=Values(throughput=throughputs[0], mean_response_time=responses[1]),
        upper_bounds=Values(throughput=throughputs[1], mean_response_time=responses[0]),
    )


def _name_bottleneck(measures: Measures, load: Workload, work: Floats) -> None:
    shares = work / load.network.servers
    if shares.max() > 0:
        measures["bottleneck"] = load.network.stations[shares.argmax()].name


def _cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    points = point_count(network, request)
    point = (3e-5 + 3e-8 * len(network.stations)) * len(network.classes)
    return workload_cost(network) + curve_cost(network, request) / 2 + (1 + points) * point


BOUNDS = Method(
    name="bounds",
    accuracy="bounds",
    kind=Network,
    needs="a closed network in product form, without load factors",
    gives="bounds on throughput and response time, the bottleneck, the curve",
    literature="Denning and Buzen (1978); Zahorjan, Sevcik, Eager and Galler (1982)",
    covers=(STATION_FEATURES - {Feature.LOAD_FACTORS}) | {Feature.CLOSED, Feature.SEVERAL_CLASSES},
    objection=workload_objection,
    extras=frozenset({Extra.CURVE}),
    solve=_solve,
    cost=_cost,
)
