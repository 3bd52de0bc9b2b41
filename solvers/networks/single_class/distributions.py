"""Distributions at a station: of the number present, and of the wait and response of a visit."""

import numpy as np

from solvers.model.distributions import Distribution
from solvers.model.fields import Floats
from solvers.model.network import Node, ResolvedNetwork
from solvers.model.validation import echo, first_few
from solvers.networks.single_class.line import Line
from solvers.networks.single_class.parts import line_states
from solvers.networks.single_class.scaled import division, running_products
from solvers.queues.birth_death import delays
from solvers.queues.percentiles import NO_DELAY, Delays


def line_marginal(line: Line, rest_cycles: Floats, population: int) -> Floats:
    """The chances of 0, 1, ... `population` present, given the network without the station."""
    demands = np.full(population, line.demands[-1])
    demands[: len(line.demands)] = line.demands[:population]
    return division(running_products(demands), running_products(rest_cycles), population)


def padded(shares: Floats, count: int) -> list[float]:
    return shares[:count].tolist() + [0.0] * (count - len(shares))


def has_stages(node: Node) -> bool:
    """Whether a visit lasts a number of exponential stages that is settled on arrival."""
    return node.order == "fcfs" and not node.station.load_factors


def line_delays(node: Node, service: Distribution, found: Floats) -> Delays:
    """`found` is what an arrival finds: the marginal with one customer fewer in the network."""
    servers = int(node.servers)
    lengths = np.flatnonzero(found[servers:])
    if not lengths.size:
        return unhindered_delays(service)
    shortest, longest = int(lengths[0]), int(lengths[-1])
    chances = found[servers + shortest : servers + longest + 1]
    at_once = float(found[:servers].sum())
    return delays.with_stages(servers, service.rate, at_once, shortest + 1, chances)


def unhindered_delays(service: Distribution) -> Delays:
    return delays.without_waiting(service.rate) if service.is_exponential else (NO_DELAY, None)


def delay_warnings(network: ResolvedNetwork) -> list[str]:
    """What a request for percentiles or tails goes without."""
    (customers,) = network.classes
    lacking = []
    for index, service in customers.service.items():
        node = network.stations[index]
        hindered = line_states(node, customers.population)
        if not (has_stages(node) if hindered else service.is_exponential):
            lacking.append(echo(node.name))
    text = "Percentiles and tails are those of one visit to a station, not of a whole cycle."
    if lacking:
        names = first_few(lacking)
        text += (
            " They need exponential service in order of arrival and no `load_factors`, so some "
            f"are left out at {names}."
        )
    return [f"{text} For the rest, try /v1/simulate."]
