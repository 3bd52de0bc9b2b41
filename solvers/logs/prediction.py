"""The choice among fitted distributions, and what the resulting model predicts."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from solvers.evaluation import simulating, solving
from solvers.fitting.result import Fitted
from solvers.logs.visits import PERCENTILES
from solvers.model.errors import NoMethod, SojournError, TooLarge, Unstable
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import validate
from solvers.work import Progress, Work, run_whole

Document = dict[str, Any]

# How far a fit's mean and scv may be from the sample's. Waits depend on these above all.
MEAN_TOLERANCE, SCV_TOLERANCE = 0.02, 0.25
# A difference in AIC below this is too little evidence to give up the exponential's exact methods.
PLAIN_MARGIN = 4
# Estimated seconds within which the model should be solved.
SOLVE_SECONDS = 2.0
# The simulation behind a prediction: customers in each of its replications.
CUSTOMERS, REPLICATIONS = 20_000, 10
PREDICTION_SECONDS = 0.1


def candidates(fit: Fitted) -> list[Document]:
    """The fits that keep the sample's first two moments, best first, and then the exponential."""
    exponential = {"type": "exponential", "mean": fit["mean"]}
    scores = {entry["distribution"]["type"]: entry["aic"] for entry in fit["fits"]}
    plain, known = scores.get("exponential"), [aic for aic in scores.values() if aic is not None]
    if plain is not None and plain < min(known) + PLAIN_MARGIN:
        return [exponential]
    found = []
    for entry in fit["fits"]:
        near = abs(entry["mean"] - fit["mean"]) <= MEAN_TOLERANCE * fit["mean"]
        if near and abs(entry["scv"] - fit["scv"]) <= SCV_TOLERANCE * fit["scv"]:
            found.append(dict(entry["distribution"]))
    return [*found, exponential]


def solvable(
    station: Document, arrivals: Sequence[Document], services: Sequence[Document], limits: Limits
) -> Document:
    """The model of the best fits that `solve` takes in good time, or else of the best fits."""
    models = [
        {"kind": "queue", "arrivals": gap, "service": service, **station}
        for gap, service in itertools.product(arrivals, services)
    ]
    for model in models:
        try:
            if _solving(model, limits).cost < SOLVE_SECONDS:
                return model
        except (NoMethod, TooLarge):
            continue
        except Unstable:
            break
    return models[0]


def predict(
    model: Document, limits: Limits, progress: Progress, warnings: list[str]
) -> Mapping[str, Any] | None:
    """The model's result: exact if that is cheap, and otherwise simulated."""
    try:
        work = _solving(model, limits)
        if work.cost < PREDICTION_SECONDS and "period" not in model["arrivals"]:
            result = run_whole(work, progress)
            if result["method"]["accuracy"] == "exact":
                return result
    except SojournError as refusal:
        warnings.append(f"/v1/solve refuses this model: {refusal.detail}")
    options = {"seed": 1, "customers": CUSTOMERS, "replications": REPLICATIONS}
    request = validate(SimulateRequest, {"model": model, "percentiles": [*PERCENTILES], **options})
    try:
        return run_whole(simulating(request, limits), progress)
    except SojournError as refusal:
        warnings.append(f"There is no `predicted`: {refusal.detail}")
        return None


def _solving(model: Document, limits: Limits) -> Work:
    return solving(validate(SolveRequest, {"model": model, "percentiles": [*PERCENTILES]}), limits)
