"""Runs rival methods on one family of models, and sums up their errors."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers import operations
from solvers.accuracy.traits import load_of, spans_of
from solvers.model.errors import Deadlock, SojournError, Unstable
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.validation import validate
from solvers.work import run_whole

MEASURES = ("throughput", "mean_response_time", "mean_wait")
BANDS = {"below 0.5": (0, 0.5), "0.5 to 0.8": (0.5, 0.8), "above 0.8": (0.8, 2)}
# An exact reference may take so long; past that the model is simulated.
EXACT_SECONDS = 1.0
# A simulated reference doubles its length until the response time is this precise, or it has had
# so many seconds.
PRECISION, SIMULATION_SECONDS = 0.01, 1.5
# A wait below this share of the response time is too rare to measure, and too small to matter.
LEAST_WAIT = 0.01

Model = dict[str, Any]


class Family(NamedTuple):
    name: str
    methods: Sequence[str]
    """Rivals share a family, so that `auto` ranks them on the same models."""
    draw: Callable[[np.random.Generator], Model]
    drawn: str
    """How the models are drawn, in a few sentences for the docs."""
    failings: str = ""
    """Where each method fails, from reading its worst models."""


class Trial(NamedTuple):
    model: Model
    load: float
    noise: float | None
    """The relative half-width of a simulated reference's response time."""
    errors: dict[str, dict[str, float] | str]
    """By method: signed relative errors, or the code of its refusal."""


def trials(family: Family, count: int, seed: int) -> Iterator[Trial]:
    """Models that have no steady state are drawn again."""
    generator = np.random.default_rng([seed, *family.name.encode()])
    while count:
        model = family.draw(generator)
        try:
            truth = _reference(model, int(generator.integers(2**50)))
        except (Unstable, Deadlock):
            continue
        count -= 1
        system = truth["system"]
        width = system.get("half_widths", {}).get("mean_response_time")
        yield Trial(
            model,
            load_of(system, truth.get("stations", {})),
            None if width is None else width / system["mean_response_time"],
            {method: _errors(model, method, truth) for method in family.methods},
        )


def summary(family: Family, found: Sequence[Trial]) -> dict[str, Any]:
    models = [validate(SolveRequest, {"model": trial.model}).model for trial in found]
    spans: dict[str, list[float]] = {}
    for model, trial in zip(models, found, strict=True):
        for trait, span in spans_of(model, trial.load).items():
            spans.setdefault(trait, []).extend(span)
    noise = [trial.noise for trial in found if trial.noise is not None]
    return {
        "name": family.name,
        "models": len(found),
        "simulated": len(noise),
        "noise": _rounded(np.median(noise)) if noise else 0,
        "features": sorted({feature for model in models for feature in model.features()}),
        "spans": {
            trait: [_rounded(min(all_)), _rounded(max(all_))] for trait, all_ in spans.items()
        },
        "methods": {method: _of_method(method, found) for method in family.methods},
    }


def _reference(model: Model, seed: int) -> Any:
    try:
        work = operations.prepare("solve", {"model": model}, Limits(exact_seconds=EXACT_SECONDS))
        if work.cost <= EXACT_SECONDS and work.method.accuracy == "exact":
            result = run_whole(work)
            if "mean_response_time" in result["system"]:
                return result
    except (Unstable, Deadlock):
        raise
    except SojournError:
        pass
    customers = 10_000
    while True:
        result = operations.run("simulate", {"model": model, "seed": seed, "customers": customers})
        system = result["system"]
        width = system["half_widths"]["mean_response_time"] / system["mean_response_time"]
        affordable = SIMULATION_SECONDS / result["run"]["cpu_seconds"]
        if width <= PRECISION or affordable < 2:
            return result
        customers = int(customers * min(max(1.2 * (width / PRECISION) ** 2, 2), affordable))


def _errors(model: Model, method: str, truth: Any) -> dict[str, float] | str:
    """Of the system or, with classes, of the class that is furthest off."""
    try:
        result = operations.run("solve", {"model": model, "method": method})
    except SojournError as refusal:
        return refusal.code
    pairs = [(result["classes"][name], true) for name, true in truth.get("classes", {}).items()]
    errors: dict[str, float] = {}
    for ours, true in pairs or [(result["system"], truth["system"])]:
        for name in MEASURES:
            least = LEAST_WAIT * true.get("mean_response_time", 0) * (name == "mean_wait")
            if name in ours and true.get(name, 0) > least:
                errors[name] = max(errors.get(name, 0.0), ours[name] / true[name] - 1, key=abs)
    return errors


def _of_method(method: str, found: Sequence[Trial]) -> dict[str, Any]:
    outcomes = [(trial.load, trial.errors[method]) for trial in found]
    answered = [(load, errors) for load, errors in outcomes if isinstance(errors, dict)]
    bands = {
        band: [errors for load, errors in answered if low <= load < high]
        for band, (low, high) in BANDS.items()
    }
    return {
        "all": _quantiles([errors for _, errors in answered]),
        "by_load": {band: _quantiles(errors) for band, errors in bands.items() if errors},
        "refused": dict(Counter(code for _, code in outcomes if isinstance(code, str))),
    }


def _quantiles(errors: Sequence[dict[str, float]]) -> dict[str, Any]:
    found: dict[str, Any] = {"models": len(errors)}
    for name in MEASURES:
        if sizes := [abs(error[name]) for error in errors if name in error]:
            median, high = np.percentile(sizes, [50, 95])
            found[name] = {"median": round(median, 4), "p95": round(high, 4)}
    return found


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
