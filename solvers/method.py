"""How a method of analysis declares what it can honour, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Generic, TypeVar

from solvers.model.features import Feature, Features
from solvers.model.request import SolveRequest
from solvers.model.result import Accuracy, CurvePoint, Measures, SolvedInterval
from solvers.work import Progress

# What evaluating a formula costs, in seconds.
FORMULA = 2e-5

Kind = TypeVar("Kind")


class Extra(StrEnum):
    """A field of the request that asks for more than the means."""

    PERCENTILES = "percentiles"
    THRESHOLDS = "thresholds"
    STATE_PROBABILITIES = "state_probabilities"
    TIMES = "times"
    CURVE = "curve"
    REDUCE = "reduce"


@dataclass
class Solution:
    """What a method found."""

    system: Measures
    stations: dict[str, Measures] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    classes: dict[str, Measures] = field(default_factory=dict)
    curve: list[CurvePoint] = field(default_factory=list)
    intervals: list[SolvedInterval] = field(default_factory=list)
    equivalent_station: dict[str, Any] | None = None
    accuracy: Accuracy | None = None
    """Where this answer is less than the method declares."""
    two_moments_suffice: bool = False
    """Whether it holds for every distribution with the same mean and scv."""


def _formula_cost(model: object, request: SolveRequest) -> float:
    return FORMULA


def _no_objection(model: object) -> str | None:
    return None


def _nothing_withheld(model: object) -> frozenset[Extra]:
    return frozenset()


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Kind]):
    """An entry of the catalogue."""

    name: str
    accuracy: Accuracy
    kind: type[Kind]
    """The kind of model that it takes."""
    needs: str
    """The models that it takes, in a phrase for users."""
    gives: str
    """The measures that it gives, in a phrase for users."""
    literature: str
    solve: Callable[[Kind, SolveRequest, Progress], Solution]
    covers: frozenset[Feature] = frozenset()
    """The features that a model may have."""
    objection: Callable[[Kind], str | None] = _no_objection
    """Why a model whose features are covered still does not fit, as in "it needs ..."."""
    extras: frozenset[Extra] = frozenset()
    """What it can give on request. With `TIMES`, it is also handed queues that are unstable."""
    withheld: Callable[[Kind], frozenset[Extra]] = _nothing_withheld
    """Those of its extras that it cannot give for this model."""
    cost: Callable[[Kind, SolveRequest], float] = _formula_cost
    """Estimated seconds on one core. It must be quick itself, and may raise `TooLarge`."""
    states: Callable[[Kind], float] | None = None
    """The size of the chain that it works through, if the limit on states applies."""
    compiled: bool = False
    """Whether it calls a kernel."""

    def fits(self, model: Kind, features: Features) -> bool:
        """`features` are the model's, which a caller works out once for many methods."""
        return self.covers.issuperset(features) and self.objection(model) is None

    def extras_for(self, model: Kind) -> frozenset[Extra]:
        return self.extras - self.withheld(model)
