"""The errors that `python -m benchmarks.accuracy` measured, one file for each family of models."""

import functools
import json
from pathlib import Path
from typing import NamedTuple, cast

from solvers.accuracy.traits import load_of, spans_of
from solvers.method import Solution
from solvers.model.request import Model
from solvers.model.result import Errors, ErrorStudy
from solvers.simulation.layout import Simulable

# A trait may pass the studied range by this share before the model counts as outside it.
LEEWAY = 0.1


class Finding(NamedTuple):
    """What one family of models showed of one method."""

    study: ErrorStudy
    features: frozenset[str]
    marks: frozenset[str]
    spans: dict[str, list[float]]

    @property
    def typical_error(self) -> float:
        return max(errors["median"] for errors in self._headline)

    @property
    def rank(self) -> float:
        """Bad cases count too, since it is they that cost a user."""
        return self.typical_error + max(errors["p95"] for errors in self._headline) / 3

    def distance(self, features: set[str]) -> tuple[int, ...]:
        """Nearest is a family marked out for one of the features, then one that is for all; of
        these, the one that lacks fewest of the features, and then has fewest others."""
        marked = 0 if self.marks & features else 2 if self.marks else 1
        return marked, len(features - self.features), len(self.features - features)

    @property
    def _headline(self) -> tuple[Errors, Errors]:
        return self.study["throughput"], self.study["mean_response_time"]


def finding_for(method: str, model: Model) -> Finding | None:
    """From the family nearest to the model."""
    features: set[str] = set(model.features())
    return min(
        _findings().get(method, ()),
        key=lambda found: found.distance(features),
        default=None,
    )


def outside_warnings(finding: Finding, model: Simulable, solution: Solution) -> list[str]:
    reasons = [
        f"it has {feature}" for feature in model.features() if feature not in finding.features
    ]
    for trait, (least, most) in spans_of(
        model, load_of(solution.system, solution.stations)
    ).items():
        low, high = finding.spans.get(trait, (least, most))
        # Waits, and the errors in them, grow with 1 / (1 - load).
        top = high + LEEWAY * (1 - high if trait == "load" else high)
        if most > top or least < low * (1 - LEEWAY):
            value = most if most > top else least
            reasons.append(f"its {trait} is {value:.4g}, against {low:.3g} to {high:.3g}")
    if not reasons:
        return []
    return [
        f"This model lies outside those on which the error was measured: {'; '.join(reasons)}. "
        '`typical_error` may not hold for it. To check, add "verify": true.'
    ]


@functools.cache
def _findings() -> dict[str, list[Finding]]:
    found: dict[str, list[Finding]] = {}
    for file in sorted((Path(__file__).parent / "studies").glob("*.json")):
        family = json.loads(file.read_text(encoding="utf-8"))
        for method, errors in family["methods"].items():
            if not errors["all"].keys() >= {"throughput", "mean_response_time"}:
                continue
            study = {"family": family["name"], **errors["all"]}
            features, marks = frozenset(family["features"]), frozenset(family["marks"])
            finding = Finding(cast(ErrorStudy, study), features, marks, family["spans"])
            found.setdefault(method, []).append(finding)
    return found
