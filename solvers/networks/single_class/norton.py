"""Norton's theorem (Chandy, Herzog and Woo, 1975): one station that stands for several."""

from itertools import count
from typing import Any

import numpy as np

from solvers import checks
from solvers.model.errors import InvalidRequest, TooLarge
from solvers.model.fields import LARGEST, SMALLEST, Floats
from solvers.model.network import ResolvedNetwork

# Factors this close differ by rounding alone.
SAME_FACTOR = 4e-15
MOST_FACTORS = 1_000_000


def reduced_stations(network: ResolvedNetwork, names: list[str]) -> list[int]:
    """Those of the named stations that customers come to."""
    named = set(names)
    stations = [i for i in network.classes[0].service if network.stations[i].name in named]
    if not stations:
        raise InvalidRequest(
            "No customer comes to any of these stations, so there is nothing to stand for. "
            "Name at least one that is visited.",
            pointer="/reduce",
        )
    return stations


def equivalent_station(network: ResolvedNetwork, cycles: Floats) -> dict[str, Any]:
    """Visited once a cycle, it has the throughput that the stations have when taken alone."""
    mean, factors = float(cycles[0]), _trimmed(cycles[0] / cycles)
    if not SMALLEST <= min(mean, factors.min()) <= max(mean, factors.max()) <= LARGEST:
        checks.fail("the equivalent station has numbers that a model may not hold")
    if len(factors) > MOST_FACTORS:
        raise TooLarge(
            f"The equivalent station would have {len(factors):,} load factors, and the limit is "
            f"{MOST_FACTORS:,}. Lower the population.",
            pointer="/reduce",
        )
    station = {
        "name": _new_name(network),
        "service": {"mean": mean},
        "load_factors": factors.tolist(),
    }
    route = network.classes[0].route
    in_listed_order = route.routing is not None and route.visits is not None
    return station if in_listed_order else station | {"visits": 1}


def pasting_warnings(network: ResolvedNetwork) -> list[str]:
    if network.classes[0].route.visits is not None:
        return []
    return [
        "`equivalent_station` is visited once a cycle. To use it, give each remaining station its "
        "`visits` from this result in place of `routing`, and leave out `reference`."
    ]


def _trimmed(factors: Floats) -> Floats:
    """Without the end that the repeating last factor stands for."""
    differing = np.flatnonzero(abs(factors / factors[-1] - 1) > SAME_FACTOR)
    return np.append(factors[: differing[-1] + 1], factors[-1]) if differing.size else factors[:1]


def _new_name(network: ResolvedNetwork) -> str:
    taken = {node.name for node in network.stations}
    names = ("equivalent" if number == 1 else f"equivalent_{number}" for number in count(1))
    return next(name for name in names if name not in taken)
