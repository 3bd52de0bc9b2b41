"""Runs rival methods on one family of models, and sums up their errors."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers import operations
from solvers.accuracy.traits import load_of, spans_of
from solvers.model.errors import Deadlock, NoMethod, NotConverged, SojournError, TooLarge, Unstable
from solvers.model.features import Feature
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.validation import validate
from solvers.work import run_whole

MEASURES = ("throughput", "mean_response_time", "mean_wait")
BANDS = {"below 0.5": (0, 0.5), "0.5 to 0.8": (0.5, 0.8), "above 0.8": (0.8, 2)}
# A simulated reference grows until every response time is this precise, or its time is up.
PRECISION = 0.01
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
    seconds: float = 1.0
    """The most that a reference may cost, by its estimate, so that every machine does the same."""
    customers: int = 5000
    """In each replication of the first simulation, which runs whatever it costs."""
    may_overload: bool = False
    """Whether blocking can overload a model unforeseen. The warm-up is then a fixed share, since
    the automatic one would run on and on, and a model whose line keeps growing is drawn again."""
    marks: Sequence[Feature] = ()
    """Where a method has several families, this one is for models with any of these features."""


class Trial(NamedTuple):
    model: Model
    load: float
    noise: float | None
    """The largest relative half-width among a simulated reference's response times."""
    errors: dict[str, dict[str, float] | str]
    """By method: signed relative errors, or the code of its refusal."""


def trials(family: Family, count: int, seed: int) -> Iterator[Trial]:
    """Models that have no steady state are drawn again."""
    generator = np.random.default_rng([seed, *family.name.encode()])
    while count:
        model, run_seed = family.draw(generator), int(generator.integers(2**50))
        try:
            truth = _exact(model, family.seconds) or _simulated(model, run_seed, family)
        except (Unstable, Deadlock):
            continue
        count -= 1
        yield Trial(
            model,
            load_of(truth["system"], truth.get("stations", {})),
            _noise(truth) if "run" in truth else None,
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
        "marks": family.marks,
        "spans": {
            trait: [_rounded(min(all_)), _rounded(max(all_))] for trait, all_ in spans.items()
        },
        "methods": {method: _of_method(method, found) for method in family.methods},
    }


def _exact(model: Model, seconds: float) -> Any:
    """None if no exact method gives the response time within so many seconds."""
    try:
        work: Any = operations.prepare("solve", {"model": model}, Limits(exact_seconds=seconds))
        if work.cost > seconds or work.method.accuracy != "exact":
            return None
        result = run_whole(work)
    except (NoMethod, NotConverged, TooLarge):
        return None
    timed = all("mean_response_time" in measures for measures in _compared(result))
    return result if timed and result["method"]["accuracy"] == "exact" else None


def _simulated(model: Model, seed: int, family: Family) -> Any:
    customers = family.customers
    while True:
        request = {"model": model, "seed": seed, "customers": customers}
        if family.may_overload:
            request["warmup"] = customers // 4
        work = operations.prepare("simulate", request)
        result = run_whole(work)
        if family.may_overload and any("growing" in warning for warning in result["warnings"]):
            raise Unstable("A line keeps growing.")
        noise, affordable = _noise(result), family.seconds / work.cost
        if noise <= PRECISION or affordable < 2:
            return result
        customers = int(customers * min(max(1.2 * (noise / PRECISION) ** 2, 2), affordable))


def _compared(result: Any) -> list[Any]:
    return list(result.get("classes", {}).values()) or [result["system"]]


def _noise(result: Any) -> float:
    return max(
        found["half_widths"]["mean_response_time"] / found["mean_response_time"]
        for found in _compared(result)
        if found.get("mean_response_time")
    )


def _errors(model: Model, method: str, truth: Any) -> dict[str, float] | str:
    """Of the system or, with classes, of the class that is furthest off."""
    try:
        result = operations.run("solve", {"model": model, "method": method})
    except SojournError as refusal:
        return refusal.code
    pairs = [(ours, truth["classes"][name]) for name, ours in result.get("classes", {}).items()]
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
