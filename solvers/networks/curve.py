"""A closed network at rising populations: which ones, how large an answer, and its points."""

from collections.abc import Sequence
from dataclasses import replace

from solvers.method import Solution
from solvers.model.errors import TooLarge
from solvers.model.network import ResolvedNetwork
from solvers.model.request import SolveRequest
from solvers.model.result import CurvePoint

# Customers by class, in the listed order; 0 for an open class.
Populations = tuple[int, ...]

# A set of measures is that of a station, a class, or a class at a station: about 300 bytes.
MOST_SETS = 200_000
SET_SECONDS = 2e-5
POINT_SECONDS = 2e-4


def point_count(network: ResolvedNetwork, request: SolveRequest) -> int:
    """0 unless `curve` was asked for."""
    if not request.curve:
        return 0
    return min(request.curve_points, sum(customers.population for customers in network.classes))


def curve_populations(network: ResolvedNetwork, request: SolveRequest) -> list[Populations]:
    """From one customer to the model's own, evenly spaced; none unless `curve` was asked for.

    The classes keep their mix as nearly as whole numbers allow, and none ever shrinks.
    """
    own = [customers.population for customers in network.classes]
    points, total = _allowed_count(network, request), sum(own)
    gaps = max(points - 1, 1)
    totals = (1 + ((total - 1) * point + gaps // 2) // gaps for point in range(points))
    return [_apportion(own, customers) for customers in totals]


def curve_cost(network: ResolvedNetwork, request: SolveRequest) -> float:
    """Seconds to turn means into the points asked for, and check them. May raise `TooLarge`."""
    return _allowed_count(network, request) * (POINT_SECONDS + SET_SECONDS * _sets(network))


def with_populations(network: ResolvedNetwork, populations: Sequence[int]) -> ResolvedNetwork:
    """The same network with other numbers of customers, for `network_solution`."""
    pairs = zip(network.classes, populations, strict=True)
    classes = tuple(replace(customers, population=int(count)) for customers, count in pairs)
    return ResolvedNetwork(network.stations, classes)


def curve_point(populations: Sequence[int], solution: Solution) -> CurvePoint:
    """The point for a solution of `with_populations(network, populations)`."""
    point = CurvePoint(population=int(sum(populations)), system=solution.system)
    if len(populations) > 1:
        point["populations"] = [int(count) for count in populations]
    if solution.classes:
        point["classes"] = solution.classes
    if solution.stations:
        point["stations"] = solution.stations
    return point


def _sets(network: ResolvedNetwork) -> int:
    named = [customers for customers in network.classes if customers.name is not None]
    return 1 + len(network.stations) + sum(1 + len(customers.service) for customers in named)


def _allowed_count(network: ResolvedNetwork, request: SolveRequest) -> int:
    if not (points := point_count(network, request)):
        return 0
    sets = _sets(network)
    if points * sets > MOST_SETS:
        most = MOST_SETS // sets
        way_out = f"Set `curve_points` to {most} or less." if most > 1 else "Leave `curve` out."
        raise TooLarge(
            f"The curve would hold {points * sets:,} sets of measures, {sets:,} at each of "
            f"{points:,} points, and the limit is {MOST_SETS:,}. {way_out}",
            pointer="/curve_points",
        )
    return points


def _apportion(own: Sequence[int], total: int) -> Populations:
    """Webster's method: the k-th customer of a class of n joins at the moment (k - 1/2) / n."""
    whole = sum(own)
    counts = [(2 * size * total + whole) // (2 * whole) for size in own]
    present = [index for index, size in enumerate(own) if size]
    while sum(counts) < total:
        counts[min(present, key=lambda c: ((counts[c] + 0.5) / own[c], c))] += 1
    while sum(counts) > total:
        counts[max(present, key=lambda c: ((counts[c] - 0.5) / own[c], c))] -= 1
    return tuple(counts)
