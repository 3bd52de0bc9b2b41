"""Exact methods for a closed network of one class."""

from dataclasses import replace
from functools import partial
from typing import Any

from solvers.method import Extra, Method, Solution
from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.request import SolveRequest
from solvers.networks.product_form import STATION_FEATURES, insensitivity_objection
from solvers.networks.single_class import costs, fixed_rate, general
from solvers.networks.single_class.convolution import Constants
from solvers.networks.single_class.marginal_recursion import CycleTimes
from solvers.work import Progress


def _solve_by_mva(model: Network, request: SolveRequest, progress: Progress) -> Solution:
    if fixed_rate.suffices(model, request):
        return fixed_rate.solve(model, request, progress)
    return general.solve(CycleTimes, model, request, progress)


def _mva_cost(model: Network, request: SolveRequest) -> float:
    if fixed_rate.suffices(model, request):
        return fixed_rate.cost(model, request)
    return costs.cost(CycleTimes, model, request)


MVA = Method(
    name="mva",
    accuracy="exact",
    kind=Network,
    needs="a closed product-form network of one class",
    gives="means, visits, residence times, the chances of waiting and of being empty, the "
    "bottleneck, the curve, each station's state probabilities, percentiles and tails at "
    "first-come first-served stations, an equivalent station",
    literature="Reiser and Lavenberg (1980); Reiser (1981)",
    covers=STATION_FEATURES | {Feature.CLOSED},
    objection=insensitivity_objection,
    extras=frozenset(
        {Extra.CURVE, Extra.REDUCE, Extra.STATE_PROBABILITIES, Extra.PERCENTILES, Extra.THRESHOLDS}
    ),
    solve=_solve_by_mva,
    cost=_mva_cost,
    compiled=True,
)

CONVOLUTION = replace(
    MVA,
    name="convolution",
    literature="Buzen (1973)",
    solve=partial(general.solve, Constants),
    cost=partial(costs.cost, Constants),
)

METHODS: tuple[Method[Any], ...] = (MVA, CONVOLUTION)
