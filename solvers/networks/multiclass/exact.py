"""The exact methods for product-form networks of several classes, some or all of them closed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from solvers.method import Extra, Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.networks import curve
from solvers.networks.multiclass import convolution, mean_values
from solvers.networks.multiclass.lattice import Population
from solvers.networks.multiclass.load import Outline, load_of
from solvers.networks.multiclass.measures import add_states, solution_of, viewpoints
from solvers.networks.product_form import STATION_FEATURES, insensitivity_objection
from solvers.networks.stability import traffic_cost
from solvers.networks.traffic.visits import mean_visits, visits_cost
from solvers.pace import Meter
from solvers.work import Progress

MOST_PROBABILITIES = 5_000_000


class Plan(NamedTuple):
    outline: Outline
    curve: list[curve.Populations]
    viewpoints: set[Population]
    convolves: bool
    seconds: float
    """Of the work on the lattice."""


Planner = Callable[[ResolvedNetwork, SolveRequest], Plan]


def _plan(network: ResolvedNetwork, request: SolveRequest, *, convolves: bool = True) -> Plan:
    outline, points = Outline(network), curve.curve_populations(network, request)
    own = tuple(customers.population for customers in network.classes)
    needed = {seen for point in (own, *points) for seen in viewpoints(outline, point)}
    if not convolves:
        return Plan(outline, points, needed, convolves, mean_values.survey_cost(outline))
    states, stations = request.state_probabilities, len(network.stations)
    if states * stations > MOST_PROBABILITIES:
        raise TooLarge(
            f"So many states at each of {stations:,} stations pass the limit of "
            f"{MOST_PROBABILITIES:,} in all. Ask for {MOST_PROBABILITIES // stations:,} or fewer.",
            pointer="/state_probabilities",
        )
    needed.add(tuple(outline.most.tolist()))
    seconds = convolution.survey_cost(outline, needed, states) + 1e-7 * states * stations
    return Plan(outline, points, needed, convolves, seconds)


def _plan_mva(network: ResolvedNetwork, request: SolveRequest) -> Plan:
    """Means alone carry the recursion only on single servers. Its usual extension subtracts."""
    if not Outline(network).is_fixed_rate:
        return _plan(network, request)
    if not request.state_probabilities:
        return _plan(network, request, convolves=False)
    try:
        return _plan(network, request)
    except TooLarge as refusal:
        if refusal.faults[0]["pointer"] == "/state_probabilities":
            raise
        # The means need far less memory, and the answer warns of what it lacks.
        return _plan(network, request, convolves=False)


def _solve(planner: Planner, model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network, states = model.resolved, request.state_probabilities
    plan = planner(network, request)
    routings = [visits_cost(customers) for customers in network.classes]
    drawing = curve.curve_cost(network, request)
    meter = Meter(sum(routings) + plan.seconds + drawing, progress)
    visits = [
        mean_visits(customers, meter.stage(seconds))
        for customers, seconds in zip(network.classes, routings, strict=True)
    ]
    load, surveying = load_of(plan.outline, visits), meter.stage(plan.seconds)
    if plan.convolves:
        stations = convolution.Convolution(load, Meter(plan.seconds, surveying))
        sights, chances = stations.survey(plan.viewpoints, states)
        solution = solution_of(network, load, sights)
        add_states(solution, network, chances, states)
    else:
        sights = mean_values.survey(load, plan.viewpoints, surveying)
        solution = solution_of(network, load, sights)
    for populations in plan.curve:
        smaller = solution_of(curve.with_populations(network, populations), load, sights)
        solution.curve.append(curve.curve_point(populations, smaller))
        meter.spend(drawing / len(plan.curve))
    return solution


def _cost(planner: Planner, model: Network, request: SolveRequest) -> float:
    network = model.resolved
    routing = traffic_cost(network)
    measures = 5e-4 + 2e-5 * len(network.stations) * (1 + len(network.classes))
    return (
        routing + curve.curve_cost(network, request) + planner(network, request).seconds + measures
    )


def _objection(model: Network) -> str | None:
    network = model.resolved
    if len(network.classes) < 2 or all(customers.is_open for customers in network.classes):
        return "it needs a class with a `population`"
    return insensitivity_objection(model)


MVA = Method(
    name="mva",
    accuracy="exact",
    kind=Network,
    needs="a product-form network of several classes, closed or mixed",
    gives="means by class and station, the chance of waiting, state probabilities, the curve",
    literature="Reiser and Lavenberg (1980); Bruell, Balbo and Afshari (1984)",
    covers=STATION_FEATURES | {Feature.CLOSED, Feature.OPEN, Feature.SEVERAL_CLASSES},
    objection=_objection,
    extras=frozenset({Extra.STATE_PROBABILITIES, Extra.CURVE}),
    solve=partial(_solve, _plan_mva),
    cost=partial(_cost, _plan_mva),
    compiled=True,
)

CONVOLUTION = replace(
    MVA,
    name="convolution",
    literature="Reiser and Kobayashi (1975)",
    solve=partial(_solve, _plan),
    cost=partial(_cost, _plan),
)
