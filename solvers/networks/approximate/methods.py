"""`linearizer` and `schweitzer`, as entries of the catalogue."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.method import Extra, Method, Solution
from solvers.model.errors import NotConverged, TooLarge
from solvers.model.features import Feature
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.validation import echo
from solvers.networks.approximate.crowd import UNLIMITED, levels
from solvers.networks.approximate.estimates import MOST_REFINED, ROUNDS, estimate
from solvers.networks.approximate.workload import (
    Workload,
    breaks_product_form,
    workload_cost,
    workload_objection,
    workload_of,
)
from solvers.networks.curve import (
    SET_SECONDS,
    curve_cost,
    curve_point,
    curve_populations,
    point_count,
    with_populations,
)
from solvers.networks.product_form import STATION_FEATURES
from solvers.networks.solution import Means, network_solution
from solvers.work import Progress

# Stations times classes squared: each takes about 400 bytes while the slopes are found.
MOST_CELLS = 2_000_000
MOST_LEVELS = 1_000_000
# Two queues this long share their customers by digits that the iteration does not resolve.
LONGEST_RIVAL = 1e10
# Shares of a station that higher priorities take.
CROWDED = 0.9
STARVED = 1 - 1e-9


def _solve(rounds: int, model: Network, request: SolveRequest, progress: Progress) -> Solution:
    network = model.resolved
    load = workload_of(network, progress)
    own = tuple(customers.population for customers in network.classes)
    points = curve_populations(network, request)
    solutions = []
    for done, populations in enumerate(points or [own]):
        tick = partial(progress, done / max(len(points), 1))
        means = estimate(load, np.array(populations, dtype=float), rounds, tick)
        crowding = _crowding_warnings(load, means)
        solutions.append(network_solution(with_populations(network, populations), *means))
    return replace(
        solutions[-1],
        curve=list(map(curve_point, points, solutions)),
        warnings=[*solutions[-1].warnings, *_warnings(load, solutions[-1], rounds), *crowding],
        two_moments_suffice=True,
    )


def _crowding_warnings(load: Workload, means: list[Means]) -> list[str]:
    """For the class that higher priorities leave least room. Refuses if they leave it none."""
    flows = np.array([found.throughput * found.visits for found in means])
    above = load.priorities[:, None] > load.priorities
    taken = above @ (flows * load.services / load.network.servers) * load.is_ranked * (flows > 0)
    if taken.max() < CROWDED:
        return []
    customers, station = np.unravel_index(taken.argmax(), taken.shape)
    node = load.network.stations[station]
    cause = (
        f"Higher priorities take {taken.max():.1%} of station {echo(node.name)} from class "
        f"{echo(load.network.classes[customers].name)}"
    )
    if taken.max() > STARVED:
        raise NotConverged(
            f"{cause}, whose times there are too long to estimate, or endless. Add servers, or "
            "raise its priority.",
            pointer=f"{node.pointer}/servers",
        )
    return [f"{cause}. Its times there can be many times longer than is estimated here."]


def _warnings(load: Workload, solution: Solution, rounds: int) -> Iterator[str]:
    network = load.network
    if load.is_irregular.any():
        yield (
            f"Station {echo(network.stations[load.is_irregular.argmax()].name)} has priorities, or "
            "service that is not exponential or differs by class, so the network has no product "
            "form, and some answers are off by far more than `typical_error`. To check this one, "
            'add "verify": true.'
        )
    if any(np.any(np.diff(node.station.load_factors or ()) < 0) for node in network.stations):
        yield (
            "Where load factors fall, a station can swing between a short line and a long one, "
            "and this method can then be far off. Check with `convolution` or /v1/simulate."
        )
    if rounds and sum(customers.population for customers in network.classes) > MOST_REFINED:
        yield (
            f"With more than {MOST_REFINED:,.0f} customers, Linearizer's correction can be lost in "
            "rounding and is left out. These are Schweitzer's values, which it nears as the "
            "population grows, except for the line at a station on the verge of saturation."
        )
    if sum(found["mean_in_queue"] > LONGEST_RIVAL for found in solution.stations.values()) > 1:
        yield (
            "Several stations have very long lines. If they are all but tied as the bottleneck, "
            "how the customers divide among them is uncertain. Throughputs are not affected."
        )


def _objection(model: Network) -> str | None:
    network = model.resolved
    for index, node in enumerate(network.stations):
        if breaks_product_form(network, index) and (
            node.station.load_factors or node.order in ("lcfs", "random")
        ):
            return (
                f"with load factors, LCFS or random order, station {echo(node.name)} needs one "
                "priority and exponential service that is alike for all classes"
            )
    return workload_objection(model)


def _cost(rounds: int, model: Network, request: SolveRequest) -> float:
    network = model.resolved
    classes, stations = len(network.classes), len(network.stations)
    if (cells := stations * classes**2) > MOST_CELLS:
        raise TooLarge(
            f"Stations times classes squared comes to {cells:,}, and the limit is {MOST_CELLS:,}. "
            'Merge classes that are alike, or send "method": "bounds".',
            pointer="/model/classes",
        )
    population = sum(customers.population for customers in network.classes)
    refined = rounds if population <= MOST_REFINED else 0
    tables = _table_sizes(network, population)
    irregular = any(breaks_product_form(network, index) for index in range(stations))
    plain = 1.1e-4 + 2e-7 * stations * classes + 6e-8 * cells
    step = plain * (1 + 2 * irregular) + 8e-5 * len(tables)
    steps = 15 + 2 * np.log1p(population) + 4 * refined * (classes + 1)
    point = steps * step + (1 + bool(refined)) * sum(1e-3 + 3e-5 * size for size in set(tables))
    drawing = SET_SECONDS * stations * (1 + classes) + curve_cost(network, request)
    points = max(point_count(network, request), 1)
    return workload_cost(network) + drawing + float(points * point)


def _table_sizes(network: ResolvedNetwork, population: int) -> list[int]:
    """For each station that needs a table of what an arrival meets."""
    most = UNLIMITED if any(customers.is_open for customers in network.classes) else population
    sizes = []
    for node in network.stations:
        if node.station.load_factors or 1 < node.servers < most:
            counts = levels(node, most)
            sizes.append(len(counts))
            if counts[-1] > MOST_LEVELS:
                raise TooLarge(
                    f"This method takes up to {MOST_LEVELS:,} servers at a station. If no one "
                    'waits there, set "servers": "infinite"; or else send "method": "bounds".',
                    pointer=f"{node.pointer}/servers",
                )
    return sizes


def _method(name: str, rounds: int, authors: str) -> Method[Network]:
    return Method(
        name=name,
        accuracy="approximate",
        kind=Network,
        needs="a closed or mixed network, of any population",
        gives="means, visits, residence times, the bottleneck, the curve",
        literature=f"{authors}; Reiser (1979); Eager, Sorin and Vernon (2000); Bryant, "
        "Krzesinski, Lakshmi and Chandy (1984)",
        covers=STATION_FEATURES
        | {
            Feature.CLOSED,
            Feature.OPEN,
            Feature.SEVERAL_CLASSES,
            Feature.GENERAL_SERVICE,
            Feature.SERVICE_BY_CLASS,
            Feature.PRIORITY,
            Feature.PRIORITY_RESUME,
        },
        objection=_objection,
        extras=frozenset({Extra.CURVE}),
        solve=partial(_solve, rounds),
        cost=partial(_cost, rounds),
    )


LINEARIZER = _method("linearizer", ROUNDS, "Chandy and Neuse (1982)")
SCHWEITZER = _method("schweitzer", 0, "Schweitzer (1979); Bard (1979)")
