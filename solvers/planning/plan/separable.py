"""The cheapest servers for an open network in product form.

A station's measures depend on its own servers alone, so one trial gives a row of the table of
every tier at once. A mean over the network is a sum over the stations, which makes a knapsack.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.model.stability import keeps_up
from solvers.planning import fields
from solvers.planning.plan import knapsack
from solvers.planning.plan.axes import Point
from solvers.planning.plan.request import PlanTarget
from solvers.planning.plan.search import Search
from solvers.planning.plan.subject import Subject
from solvers.planning.plan.trials import ROUNDING, Trials

# By Little's law, each of these is in proportion to a sum of this measure over the stations.
_SUMMED = {
    "mean_response_time": "mean_in_system",
    "mean_in_system": "mean_in_system",
    "mean_wait": "mean_in_queue",
    "mean_in_queue": "mean_in_queue",
}

Result = Mapping[str, Any]


class Row(NamedTuple):
    """A tier with one count of servers that meets its own station's targets."""

    step: int
    terms: list[float]
    """What it adds to each of the targets that are sums."""


def sums(subject: Subject) -> list[PlanTarget]:
    return [target for target in subject.request.targets if _station_of(target) is None]


def is_separable(subject: Subject) -> bool:
    """For a monotone problem in the servers of a network."""
    return all(fields.steps(target.measure)[-1] in _SUMMED for target in sums(subject))


def solve(search: Search) -> bool:
    """Whether the optimum was found. The dearest point must meet the targets.

    The optimum under one of the sums is the optimum under all, if it meets them.
    """
    trials = search.trials
    top = trials.result(trials.subject.dearest)
    targets = sums(trials.subject)
    if not all(_adds_up(top, target) for target in targets):
        return False
    tables = _tables(trials, top)
    if tables is None:
        return False
    if not targets:
        return search.offer(tuple(rows[0].step for rows in tables))
    for index, target in enumerate(targets):
        lists = [
            knapsack.Options(
                np.array([axis.price(row.step) for row in rows]),
                np.array([row.terms[index] for row in rows]),
            )
            for axis, rows in zip(trials.axes, tables, strict=True)
        ]
        varied = set(_names(trials.subject))
        fixed = math.fsum(_term(top, target, n) for n in top["stations"] if n not in varied)
        budget = (target.max or 0.0) * (1 + 2 * ROUNDING) - fixed
        picks = knapsack.cheapest(lists, budget, trials.spend)
        if picks and search.offer(tuple(t[p].step for t, p in zip(tables, picks, strict=True))):
            return True
    return False


def _tables(trials: Trials, top: Result) -> list[list[Row]] | None:
    """For each tier, from the fewest stable servers until more would change nothing."""
    subject = trials.subject
    names, targets = _names(subject), sums(subject)
    places = [_station_of(target) for target in subject.request.targets]
    tables: list[list[Row]] = [[] for _ in names]
    point, growing = _least_stable(subject, top), set(range(len(names)))
    while growing:
        trial = trials.trial(point)
        if trial.error:
            return None
        result = trials.result(point)
        failing = {place for place, missed in zip(places, trial.misses, strict=True) if missed}
        for tier in [tier for tier in growing if names[tier] not in failing]:
            terms = [_term(result, target, names[tier]) for target in targets]
            tables[tier].append(Row(point[tier], terms))
            if all(
                term - _term(top, target, names[tier]) <= 1e-16 * (target.max or 0.0)
                for term, target in zip(terms, targets, strict=True)
            ):
                growing.remove(tier)
        growing = {tier for tier in growing if point[tier] < subject.dearest[tier]}
        point = tuple(step + (tier in growing) for tier, step in enumerate(point))
    return tables if all(tables) else None


def _least_stable(subject: Subject, top: Result) -> Point:
    steps = []
    for axis, name in zip(subject.axes, _names(subject), strict=True):
        work = top["stations"][name].get("utilization", 0.0) * axis.dear
        servers = math.floor(work) + 1
        servers += not keeps_up(work, servers)
        steps.append(min(max(servers - int(axis.cheap), 0), axis.steps))
    return tuple(steps)


def _names(subject: Subject) -> list[str]:
    return [subject.wrapped["model"]["stations"][axis.path[1]]["name"] for axis in subject.axes]


def _station_of(target: PlanTarget) -> str | None:
    keys = fields.steps(target.measure)
    return keys[1] if keys[0] == "stations" else None


def _term(result: Result, target: PlanTarget, station: str) -> float:
    """What one station adds to a mean of the whole network, or of a class in it."""
    *place, name = fields.steps(target.measure)
    whole, part = result["system"], result["stations"][station]
    if place[0] == "classes":
        whole, part = result["classes"][place[1]], part.get("classes", {}).get(place[1], {})
    count: float = part.get(_SUMMED[name], 0.0)
    return count if name == _SUMMED[name] else count / float(whole["throughput"])


def _adds_up(result: Result, target: PlanTarget) -> bool:
    total = math.fsum(_term(result, target, station) for station in result["stations"])
    return math.isclose(total, fields.measure(result, target.measure), rel_tol=1e-9, abs_tol=1e-290)
