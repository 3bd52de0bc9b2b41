"""The family's entries in the catalogue."""

from functools import partial

from solvers.method import Extra, Method
from solvers.model.distributions import Geometric
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.queues.mg1.cost import cost
from solvers.queues.mg1.solution import has_delays, solve

_MOST_LEVELS = 10**7
_DELAYS = frozenset({Extra.PERCENTILES, Extra.THRESHOLDS})
_ORDINARY = frozenset({Feature.GENERAL_SERVICE, Feature.BATCHES})
_EVERYTHING = "means, moments, state probabilities, percentiles and tails"


def _too_many_levels(queue: Queue) -> str | None:
    listed = queue.batch and not isinstance(queue.batch.size, Geometric)
    if listed and queue.vacation and (queue.vacation.customers or 0) > _MOST_LEVELS:
        return f"with such batches it needs a threshold of at most {_MOST_LEVELS:,}"
    return None


def _unknown_delays(queue: Queue) -> frozenset[Extra]:
    return frozenset() if has_delays(queue) else _DELAYS


_member = partial(
    Method[Queue],
    accuracy="exact",
    kind=Queue,
    solve=solve,
    cost=cost,
    extras=_DELAYS | {Extra.STATE_PROBABILITIES},
)

METHODS = (
    _member(
        name="pollaczek_khinchine",
        needs="Poisson arrivals, one server and no limit on the queue (M/G/1), FCFS or LCFS",
        gives=f"{_EVERYTHING}; the busy period's moments",
        literature="Pollaczek (1930); Khinchine (1932); Wishart (1960); Franx (2001)",
        covers=frozenset({Feature.GENERAL_SERVICE, Feature.LCFS}),
    ),
    _member(
        name="mg1_batches",
        needs="M/G/1 with arrivals in batches (M[X]/G/1)",
        gives=f"{_EVERYTHING}; the busy period's moments",
        literature="Gaver (1959); Burke (1975)",
        covers=_ORDINARY,
    ),
    _member(
        name="mg1_first_service",
        needs="M/G/1 or M[X]/G/1 with an exceptional first service",
        gives=f"{_EVERYTHING}; the busy period's moments",
        literature="Welch (1964)",
        covers=_ORDINARY | {Feature.FIRST_SERVICE},
    ),
    _member(
        name="mg1_vacations",
        needs="M/G/1 or M[X]/G/1 with vacations, a setup or a threshold, and any first service",
        gives=f"{_EVERYTHING} (no delay distributions for a threshold with batches)",
        literature="Yadin and Naor (1963); Levy and Yechiali (1975); Fuhrmann and Cooper (1985)",
        covers=_ORDINARY
        | {Feature.MULTIPLE_VACATIONS, Feature.SINGLE_VACATION, Feature.SETUP}
        | {Feature.THRESHOLD, Feature.FIRST_SERVICE},
        objection=_too_many_levels,
        withheld=_unknown_delays,
    ),
)
