"""Open networks in product form: the traffic equations, and then each station alone."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.networks.jackson.stations import Alone
from solvers.networks.jackson.tails import add_tails, tails_cost
from solvers.networks.product_form import STATION_FEATURES, insensitivity_objection
from solvers.networks.solution import Means, network_solution, with_classes
from solvers.networks.stability import open_work, traffic_cost
from solvers.networks.traffic.visits import visits_by_class
from solvers.pace import stage
from solvers.queues.percentiles import wants_delays
from solvers.work import Progress

MOST_PROBABILITIES = 2_000_000
MOST_POINTS = 200_000
# The most products spent on the distribution of the number in the whole network.
MOST_PRODUCTS = 2e9


def _solve(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    visits = visits_by_class(network, stage(progress, 0, 0.3))
    flows = np.array([c.arrival_rate for c in network.classes])[:, None] * np.array(visits)
    stations = _stations(network, flows, open_work(network, visits), stage(progress, 0.3, 0.6))
    waits = np.array([station.occupancy.wait for station in stations])
    services = np.array([station.occupancy.service for station in stations])
    means = [
        Means(
            throughput=customers.arrival_rate,
            visits=counts,
            waits=waits * customers.service_means,
            services=services * customers.service_means,
        )
        for customers, counts in zip(network.classes, visits, strict=True)
    ]
    solution = network_solution(network, *means)
    _add_chances(solution, stations)
    if request.state_probabilities:
        _add_states(solution, stations, request.state_probabilities)
    if wants_delays(request):
        add_tails(solution, network, stations, flows, request, stage(progress, 0.6, 1))
    solution.two_moments_suffice = not wants_delays(request)
    return solution


def _stations(
    network: ResolvedNetwork, flows: Floats, work: Floats, progress: Progress
) -> list[Alone]:
    stations = []
    rows = zip(network.stations, flows.sum(axis=0).tolist(), work.tolist(), strict=True)
    for index, (node, flow, load) in enumerate(rows):
        # Where the mean differs by class, only the work matters, and any of the means will do.
        mean = next((c.service[index].mean for c in network.visitors(index)), 1.0)
        stations.append(Alone(node, load / mean if node.is_symmetric else flow, load, mean))
        if index % 256 == 0:
            progress(index / len(work))
    return stations


def _add_chances(solution: Solution, stations: Sequence[Alone]) -> None:
    for station, measures in zip(stations, solution.stations.values(), strict=True):
        for each in with_classes(measures):
            each["prob_wait"] = 0.0 if station.node.is_symmetric else station.occupancy.prob_busy
        measures["prob_empty"] = station.occupancy.prob_empty
    solution.system["prob_empty"] = math.prod(each.occupancy.prob_empty for each in stations)


def _add_states(solution: Solution, stations: Sequence[Alone], count: int) -> None:
    """The numbers at the stations are independent, so that in the network is their convolution."""
    summed = len(stations) * count**2 <= MOST_PRODUCTS
    whole = np.ones(1)
    for station, measures in zip(stations, solution.stations.values(), strict=True):
        states = station.state_probabilities(count)
        measures["state_probabilities"] = states.tolist()
        if summed:
            whole = np.convolve(whole, states)[:count]
    if summed:
        solution.system["state_probabilities"] = whole.tolist()
    else:
        most = math.isqrt(int(MOST_PRODUCTS / len(stations)))
        solution.warnings.append(
            f"`state_probabilities` are given by station only. For those of the whole network, "
            f"ask for at most {most:,}."
        )


def _cost(model: Network, request: SolveRequest) -> float:
    network = model.resolved
    seconds = traffic_cost(network)
    count, states = len(network.stations), request.state_probabilities
    sets = count + sum(len(c.service) for c in network.classes if c.name)
    _require_room(count * states, MOST_PROBABILITIES, "state_probabilities")
    _require_room(sets * len(request.percentiles), MOST_POINTS, "percentiles")
    _require_room(sets * len(request.thresholds), MOST_POINTS, "thresholds")
    seconds += 3e-4 + 7e-5 * count + 2e-5 * sets
    seconds += 2e-4 * sum(bool(node.station.load_factors) for node in network.stations)
    if states:
        seconds += count * (6e-5 + 2e-7 * states) + 3e-10 * min(count * states**2, MOST_PRODUCTS)
    return seconds + (tails_cost(network, request) if wants_delays(request) else 0.0)


def _require_room(values: int, most: int, field: str) -> None:
    if values > most:
        raise TooLarge(
            f"Over all the stations, `{field}` comes to {values:,} values, and the limit is "
            f"{most:,}. Ask for fewer.",
            pointer=f"/{field}",
        )


JACKSON = Method(
    name="jackson",
    accuracy="exact",
    kind=Network,
    needs="an open network in product form, with Poisson arrivals and any number of classes",
    gives="means, visits, residence times, the bottleneck, state probabilities; percentiles and "
    "tails at first-come stations, and end to end where no one can be overtaken",
    literature="Jackson (1957, 1963); Baskett, Chandy, Muntz and Palacios (1975); Walrand and "
    "Varaiya (1980)",
    covers=STATION_FEATURES | {Feature.OPEN, Feature.SEVERAL_CLASSES},
    objection=insensitivity_objection,
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES}),
    solve=_solve,
    cost=_cost,
    compiled=True,
)
