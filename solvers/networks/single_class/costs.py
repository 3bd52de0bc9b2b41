"""What the general solution of a closed network takes in time and memory."""

import math

from solvers.model.errors import TooLarge
from solvers.model.network import CustomerClass, Network, Node, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.networks.curve import curve_cost, point_count
from solvers.networks.single_class import norton, pool
from solvers.networks.single_class.distributions import has_stages
from solvers.networks.single_class.parts import line_states
from solvers.networks.single_class.subnetwork import Subnetwork
from solvers.networks.traffic.visits import visits_cost
from solvers.queues.birth_death.delays import stages_cost
from solvers.queues.percentiles import evaluations, wants_delays

MOST_BYTES = 1e9
MOST_PROBABILITIES = 5_000_000
JOIN_SECONDS = 2e-5
# For each customer: a marginal distribution of a line, and that of the pool.
MARGINAL_SECONDS = 3e-8
POOL_SECONDS = 1.5e-8


def cost(form: type[Subnetwork], model: Network, request: SolveRequest) -> float:
    network = model.resolved
    (customers,) = network.classes
    population = customers.population
    states = {i: line_states(network.stations[i], population) for i in customers.service}
    joins = {
        index: JOIN_SECONDS + population * form.step_seconds(count)
        for index, count in states.items()
        if count
    }
    halvings = math.log2(max(len(joins), 1))
    _require_memory(customers, halvings)
    pooled = bool(customers.think_time) or len(joins) < len(states)
    points = 1 + point_count(network, request)
    reduced = norton.reduced_stations(network, request.reduce) if request.reduce else []
    return (
        visits_cost(customers)
        + sum(joins.values()) * (halvings + 1 + pooled)
        + sum(joins.get(index, 0.0) for index in reduced)
        + POOL_SECONDS * population * (1 + pooled * (1 + points))
        + _distributions_cost(network, request, states)
        + curve_cost(network, request)
        + 8e-4
        + 4e-5 * len(network.stations)
    )


def delays_cost(node: Node, population: int, request: SolveRequest) -> float:
    longest = population - int(node.servers)
    return (
        2e-4
        + MARGINAL_SECONDS * population
        + 1.5 * stages_cost(longest, longest, evaluations(request))
    )


def _distributions_cost(
    network: ResolvedNetwork, request: SolveRequest, states: dict[int, int]
) -> float:
    population, count = network.classes[0].population, request.state_probabilities
    if count * len(network.stations) > MOST_PROBABILITIES:
        raise TooLarge(
            f"The stations together may have {MOST_PROBABILITIES:,} state probabilities. "
            f"Ask for {MOST_PROBABILITIES // len(network.stations):,} or fewer.",
            pointer="/state_probabilities",
        )
    seconds = (1e-4 + 1.5e-7 * count) * len(network.stations) if count else 0.0
    for index, is_line in states.items():
        node = network.stations[index]
        if count:
            seconds += (
                MARGINAL_SECONDS * population if is_line else pool.marginal_cost(population, count)
            )
        if wants_delays(request) and is_line and has_stages(node):
            seconds += delays_cost(node, population, request)
    return seconds


def _require_memory(customers: CustomerClass, halvings: float) -> None:
    # A subnetwork is held at each halving, beside a few working arrays.
    most = int(MOST_BYTES / (16 * (math.ceil(halvings) + 8)))
    if customers.population > most:
        raise TooLarge(
            f"It keeps numbers for every population, and has memory for {most:,} customers in this "
            "network. Only `mva` on single servers and delay stations, asked for means or a "
            "`curve`, has no such limit. Lower the population, or use an approximation.",
            pointer=customers.origin.pointer("population"),
        )
