"""A request whose estimated cost is set beside its measured time."""

import math
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from solvers import operations
from solvers.method import Extra, Method
from solvers.model.request import SolveRequest
from solvers.model.validation import validate
from solvers.work import run_whole

FACTOR = 3
MOST_RUNS, ENOUGH_SECONDS = 5, 0.04

Document = dict[str, Any]


class Probe(NamedTuple):
    label: str
    operation: str
    document: Document


class Timing(NamedTuple):
    label: str
    estimated: float
    measured: float

    @property
    def ratio(self) -> float:
        return self.estimated / self.measured

    @property
    def holds(self) -> bool:
        return 1 / FACTOR <= self.ratio <= FACTOR


class Sample(NamedTuple):
    """A model, solved for its means, and again for each of the method's extras at each count."""

    model: Document
    counts: tuple[int, ...] = ()
    """Of percentiles, thresholds, times or points of a curve; of states, ten times as many."""


def measure(probe: Probe) -> Timing:
    """The least processor time of a few runs. Each has a new model, with nothing cached on it."""
    least, spent = math.inf, 0.0
    for _ in range(MOST_RUNS):
        work = operations.prepare(probe.operation, probe.document)
        began = time.process_time()
        run_whole(work)
        seconds = time.process_time() - began
        least, spent = min(least, seconds), spent + seconds
        # A run that seems too slow may have been disturbed, so it is always repeated.
        if spent > ENOUGH_SECONDS and least < 2 * work.cost:
            break
    return Timing(probe.label, work.cost, least)


def solve_probes(method: Method[Any], samples: list[Sample]) -> Iterator[Probe]:
    for number, (model, counts) in enumerate(samples):
        document = {"model": model, "method": method.name}
        yield Probe(f"model {number}", "solve", document)
        extras = method.extras_for(validate(SolveRequest, document).model) if counts else ()
        for extra in sorted(extras):
            for count in counts:
                if asked := _asking(extra, count, model):
                    yield Probe(f"model {number}, {extra} {count}", "solve", document | asked)


def _asking(extra: Extra, count: int, model: Document) -> Document:
    shares = [(index + 1) / (count + 1) for index in range(count)]
    if extra == Extra.PERCENTILES:
        return {extra.value: [80 + 19 * share for share in shares]}
    if extra in (Extra.THRESHOLDS, Extra.TIMES):
        return {extra.value: [8 * share for share in shares]}
    if extra == Extra.STATE_PROBABILITIES:
        return {extra.value: 10 * count}
    if extra == Extra.CURVE and model["kind"] == "network":
        return {extra.value: True, "curve_points": count + 1}
    return {}
