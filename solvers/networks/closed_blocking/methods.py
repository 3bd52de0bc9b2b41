"""The catalogue's entries for closed networks with finite buffers."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.method import Method, Solution
from solvers.model.errors import Deadlock, TooLarge
from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.networks.closed_blocking import akyildiz, entropy, holding, repeats
from solvers.networks.closed_blocking.loop import Estimate, Loop, loop_of, solution_of
from solvers.networks.deadlock import require_no_deadlock
from solvers.work import Progress

# Stations and links, times customers. Memory grows by about 200 bytes for each.
MOST_CELLS = 2e6
MOST_STATIONS = 500

_SHARED = frozenset(
    {
        Feature.CLOSED,
        Feature.FINITE_BUFFER,
        Feature.NO_WAITING_ROOM,
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
    }
)
_REPEATS = frozenset({Feature.REPEAT_RANDOM, Feature.REPEAT_FIXED})


def _objection(model: Network) -> str | None:
    network = model.resolved
    (customers,) = network.classes
    nodes = [node for node, seen in zip(network.stations, network.visited, strict=True) if seen]
    if len({node.blocking for node in nodes} - {None}) != 1:
        return "it needs a station that can be full, and one `blocking` rule for all such stations"
    if customers.route.routing is None:
        return "it needs `routing`, since `visits` do not say which station blocks which"
    return None


def _solve(
    estimate: Callable[[Loop, Progress], Estimate],
    model: Network,
    request: SolveRequest,
    progress: Progress,
) -> Solution:
    network = model.resolved
    require_no_deadlock(network)
    loop = loop_of(network, progress)
    if loop.capacities.sum() <= loop.population:
        raise Deadlock(
            "The population fills every station, so no customer can move. Lower it, or raise a "
            "`capacity`.",
            pointer=network.classes[0].origin.pointer("population"),
        )
    return solution_of(network, loop, estimate(loop, progress))


def _cost(model: Network, request: SolveRequest, *, step: float | None = None) -> float:
    """`step` is the seconds of one trial on a small network, for a method that iterates."""
    network = model.resolved
    (customers,) = network.classes
    assert customers.route.routing is not None
    stations = int(np.count_nonzero(network.visited))
    cells = (stations + customers.route.routing.nnz) * customers.population
    if cells > MOST_CELLS or stations > MOST_STATIONS:
        raise TooLarge(
            f"The approximations for blocking take up to {MOST_STATIONS} stations, and up to "
            f"{MOST_CELLS:,.0f} for stations and links times customers. Send the model to "
            "/v1/simulate.",
            pointer=customers.origin.pointer("population"),
        )
    if step is None:
        return 2e-3 + 1e-6 * cells + 5e-9 * customers.population**2 * stations
    return (20 + 6 * stations + stations**2 / 2) * step * (1 + cells / 7000)


def _balanced(loop: Loop, progress: Progress) -> Estimate:
    return (holding if loop.rule == "after_service" else repeats).estimate(loop, progress)


METHODS = (
    Method(
        name="balanced_product_form",
        accuracy="approximate",
        kind=Network,
        needs="one closed class with `routing`, exponential service, and one rule throughout: "
        "blocking after service or repeated service",
        gives="means, utilization and the blocked share",
        literature="Hordijk and van Dijk (1981), fitted to any routing by flow balance, with the "
        "holding places of Perros and Altiok (1986)",
        solve=partial(_solve, _balanced),
        covers=_SHARED | _REPEATS | {Feature.AFTER_SERVICE},
        objection=_objection,
        cost=partial(_cost, step=2e-4),
    ),
    Method(
        name="akyildiz",
        accuracy="approximate",
        kind=Network,
        needs="one closed class with `routing`, exponential service and blocking after service",
        gives="throughput, utilization, mean numbers present and response times",
        literature="Akyildiz (1988, 1989)",
        solve=partial(_solve, akyildiz.estimate),
        covers=_SHARED | {Feature.AFTER_SERVICE},
        objection=_objection,
        cost=_cost,
    ),
    Method(
        name="closed_maximum_entropy",
        accuracy="approximate",
        kind=Network,
        needs="one closed class with `routing`, and one rule of repeated service throughout",
        gives="means and utilization",
        literature="Kouvatsos and Xenios (1989)",
        solve=partial(_solve, entropy.estimate),
        covers=_SHARED | _REPEATS | {Feature.GENERAL_SERVICE, Feature.INSENSITIVE_SERVICE},
        objection=_objection,
        cost=partial(_cost, step=3e-4),
    ),
)
