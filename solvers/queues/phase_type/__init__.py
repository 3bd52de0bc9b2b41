"""Stations whose times are made of exponential phases."""

import math

from solvers.method import Extra, Method
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.queues.phase_type import sizing, stages
from solvers.queues.phase_type.levels import most_present, thins_out

_DELAYS = frozenset({Extra.PERCENTILES, Extra.THRESHOLDS})
_COVERS = frozenset(
    {
        Feature.SEVERAL_SERVERS,
        Feature.GENERAL_ARRIVALS,
        Feature.CORRELATED_ARRIVALS,
        Feature.GENERAL_SERVICE,
        Feature.BATCHES,
        Feature.BALKING,
        Feature.INITIAL_CUSTOMERS,
        Feature.SETUP,
        Feature.THRESHOLD,
    }
)
_BOUNDS = frozenset(
    {Feature.FINITE_BUFFER, Feature.NO_WAITING_ROOM, Feature.FINITE_SOURCE, Feature.PATIENCE}
)


def _objection(queue: Queue, *, bounded: bool) -> str | None:
    if bounded != (most_present(queue) < math.inf or thins_out(queue)):
        return "it needs a line that " + ("is bounded or thins out" if bounded else "has no bound")
    for field, time in (("arrivals", queue.arrivals), ("service", queue.service)):
        if time.phase_count is None:
            return (
                f"it needs `{field}` made of phases (exponential, erlang, hyperexponential, "
                "coxian or phase_type)"
            )
    if queue.population and not queue.arrivals.is_exponential:
        return "with a `population`, it needs exponential times away"
    if queue.batch and queue.batch.acceptance == "whole" and queue.capacity and queue.balking:
        return "it cannot honour `balking` in batches that are accepted whole"
    if queue.initial_customers > most_present(queue):
        return "it needs `initial_customers` no higher than the first 0 in `balking`"
    return _vacation_objection(queue)


def _vacation_objection(queue: Queue) -> str | None:
    if not queue.vacation:
        return None
    if queue.initial_customers:
        return "it cannot honour `initial_customers` with a `vacation`"
    setup = queue.vacation.duration
    if not queue.service.is_exponential or (setup and not setup.is_exponential):
        return "with a `vacation`, it needs exponential service and setup times"
    if queue.patience or (not setup and (queue.batch or queue.balking)):
        return (
            "it cannot honour `patience` with a `vacation`, or a threshold with batches or balking"
        )
    return None


def _withheld(queue: Queue) -> frozenset[Extra]:
    if queue.vacation:
        return _DELAYS | {Extra.TIMES}
    return frozenset() if sizing.has_delays(queue) else _DELAYS


METHODS: tuple[Method[Queue], ...] = (
    Method(
        name="matrix_geometric",
        accuracy="exact",
        kind=Queue,
        needs="Markovian or phase-type arrivals, alone or in batches, phase-type service and no "
        "limit on the line (MAP/PH/c); exponential service for setup times or a threshold",
        gives="means and state probabilities; without a vacation, transients; without balking "
        "either, percentiles and tails of wait and response time",
        literature="Neuts (1981); Latouche and Ramaswami (1993); Asmussen and Møller (2001)",
        solve=stages.solve,
        covers=_COVERS,
        objection=lambda queue: _objection(queue, bounded=False),
        extras=_DELAYS | {Extra.STATE_PROBABILITIES, Extra.TIMES},
        withheld=_withheld,
        cost=stages.cost,
        compiled=True,
    ),
    Method(
        name="level_reduction",
        accuracy="exact",
        kind=Queue,
        needs="the times of `matrix_geometric`, at any load, with a line that a `capacity`, a "
        "`population`, balking or exponential patience keeps short (MAP/PH/c/K)",
        gives="means and state probabilities; without a vacation, transients; without patience "
        "either, percentiles and tails of wait and response time",
        literature="Gaver, Jacobs and Latouche (1984); Grassmann, Taksar and Heyman (1985)",
        solve=stages.solve,
        covers=_COVERS | _BOUNDS,
        objection=lambda queue: _objection(queue, bounded=True),
        extras=_DELAYS | {Extra.STATE_PROBABILITIES, Extra.TIMES},
        withheld=_withheld,
        cost=stages.cost,
        compiled=True,
    ),
)
