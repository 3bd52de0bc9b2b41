"""The choice of a method for a request, among any list of methods."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from solvers.accuracy.measured import finding_for
from solvers.method import Extra, Method
from solvers.model.errors import Fault, NoMethod, TooLarge
from solvers.model.features import Feature, Features
from solvers.model.limits import Limits
from solvers.model.request import Model, SolveRequest

# How many combinations of a kind of model and its features keep their list of methods.
REMEMBERED_KINDS = 1024
_ACCURACIES = ("exact", "approximate", "bounds")
_EXTRAS = tuple(Extra)
# A method that lacks one of these is for other networks altogether.
_FAMILIES = {Feature.OPEN, Feature.CLOSED}


class Choice(NamedTuple):
    method: Method[Any]
    cost: float
    warnings: tuple[str, ...] = ()


def named(method: Method[Any], request: SolveRequest, limits: Limits) -> Choice:
    model = request.model
    if not isinstance(model, method.kind):
        raise NoMethod(
            f"`{method.name}` does not take this kind of model: it needs {method.needs}. "
            "Leave `method` out to have one chosen.",
            pointer="/method",
        )
    features = model.features()
    if not method.fits(model, features):
        raise _refusal(method, model, features, "Leave `method` out to have one chosen, or send")
    return Choice(method, _cost(method, request, limits))


def merged(variants: Sequence[Method[Any]]) -> Method[Any]:
    """One method from several algorithms of the same name. It runs the first that fits."""
    if len(variants) == 1:
        return variants[0]

    def pick(model: Model) -> Method[Any]:
        features = model.features()
        return min(
            variants, key=lambda v: (not v.fits(model, features), len(features.keys() - v.covers))
        )

    def objection(model: Model) -> str | None:
        variant = pick(model)
        if missing := model.features().keys() - variant.covers:
            return f"it cannot honour {' or '.join(sorted(missing))} together with the rest"
        return variant.objection(model)

    def joined(field: str, glue: str) -> str:
        return glue.join(dict.fromkeys(getattr(variant, field) for variant in variants))

    extras = frozenset().union(*(variant.extras for variant in variants))
    return replace(
        variants[0],
        needs=joined("needs", "; or "),
        gives=joined("gives", "; or "),
        literature=joined("literature", "; "),
        solve=lambda model, request, progress: pick(model).solve(model, request, progress),
        covers=frozenset().union(*(variant.covers for variant in variants)),
        objection=objection,
        extras=extras,
        withheld=lambda model: extras - pick(model).extras_for(model),
        cost=lambda model, request: pick(model).cost(model, request),
        compiled=any(variant.compiled for variant in variants),
    )


class Chooser:
    """Exact before approximate, then whichever gives most of what is asked, then the least
    measured error, then the earliest."""

    def __init__(self, methods: Sequence[Method[Any]]) -> None:
        self._methods = methods
        self._tiers = functools.lru_cache(REMEMBERED_KINDS)(self._by_accuracy)

    def best(self, request: SolveRequest, limits: Limits) -> Choice:
        model = request.model
        features = model.features()
        ranked = _ranked(self._tiers(type(model), frozenset(features)), request)
        if chosen := _first_affordable(ranked, request, limits):
            return chosen
        of_kind = [method for method in self._methods if isinstance(model, method.kind)]
        if typical := _objecting_as_most_do(of_kind, model, features):
            raise _refusal(typical, model, features, "No other method fits either. Send")
        nearest = min(of_kind, key=lambda method: _distance(method, features))
        whole = f"No method covers this combination: {', '.join(features)}."
        raise _refusal(nearest, model, features, f"{whole} Send")

    def _by_accuracy(self, kind: type, features: frozenset[Feature]) -> list[list[Method[Any]]]:
        covering = [m for m in self._methods if issubclass(kind, m.kind) and features <= m.covers]
        return [[m for m in covering if m.accuracy == accuracy] for accuracy in _ACCURACIES]


def best(methods: Sequence[Method[Any]], request: SolveRequest, limits: Limits) -> Choice:
    """A single choice. For many among the same methods, a `Chooser` is quicker."""
    return Chooser(methods).best(request, limits)


def _ranked(tiers: Iterable[Sequence[Method[Any]]], request: SolveRequest) -> Iterator[Method[Any]]:
    """The methods that fit, best first. Those after the one that is taken are never consulted."""
    model = request.model
    asked = {extra for extra in _EXTRAS if getattr(request, extra)}

    def fits(method: Method[Any]) -> bool:
        return method.objection(model) is None

    def lacks(method: Method[Any]) -> int:
        return len(asked - method.extras_for(model)) if asked else 0

    exact, *others = tiers
    lesser = []
    for method in filter(fits, exact):
        if lacks(method):
            lesser.append(method)
        else:
            yield method
    yield from sorted(lesser, key=lacks)
    for tier in others:
        yield from sorted(filter(fits, tier), key=lambda m: (lacks(m), _error(m, model)))


def _error(method: Method[Any], model: Model) -> float:
    if method.accuracy != "approximate":
        return 0.0
    finding = finding_for(method.name, model)
    return finding.rank if finding else math.inf


def _first_affordable(
    methods: Iterable[Method[Any]], request: SolveRequest, limits: Limits
) -> Choice | None:
    """None if there is no method at all."""
    costly: list[Choice] = []
    refusals: list[TooLarge] = []
    reasons: list[str] = []
    for method in methods:
        try:
            cost = _cost(method, request, limits)
        except TooLarge as refusal:
            refusals.append(refusal)
            reason = f"is out of reach. {refusal.detail}"
        else:
            if cost <= limits.exact_seconds:
                return Choice(method, cost, () if method.accuracy == "exact" else (*reasons[:1],))
            costly.append(Choice(method, cost))
            reason = (
                f"would take about {cost:.3g} s, and SOJOURN_EXACT_SECONDS is "
                f'{limits.exact_seconds:g}. To run it all the same, send "method": "{method.name}".'
            )
        if method.accuracy == "exact":
            reasons.append(f"This is an approximation: the exact method `{method.name}` {reason}")
    if refusals and not costly:
        raise refusals[0]
    if not costly:
        return None
    method, cost, _ = min(costly, key=lambda choice: choice.cost)
    return Choice(method, cost, () if method.accuracy == "exact" else (*reasons[:1],))


def _cost(method: Method[Any], request: SolveRequest, limits: Limits) -> float:
    if method.states:
        states = method.states(request.model)
        limits.require("max_states", states, "The chain has {} states", "Make the model smaller.")
    return method.cost(request.model, request)


def _objecting_as_most_do(
    methods: Sequence[Method[Any]], model: Model, features: Features
) -> Method[Any] | None:
    """An objection that most of the methods for these features share is the true obstacle."""
    covering = [method for method in methods if method.covers.issuperset(features)]
    reasons = [method.objection(model) for method in covering]
    shared = (reasons.count(reason) > max(1, len(reasons) / 2) for reason in reasons)
    return next(itertools.compress(covering, shared), None)


def _distance(method: Method[Any], features: Features) -> float:
    """How far a method is from fitting. One that lacks a single feature explains a refusal best."""
    missing = features.keys() - method.covers
    return len(missing) + len(missing & _FAMILIES) or 1.5


def _refusal(method: Method[Any], model: Model, features: Features, lead_in: str) -> NoMethod:
    missing = {feature: at for feature, at in features.items() if feature not in method.covers}
    if missing:
        others = ", ".join(feature for feature in features if feature not in missing)
        cause = f"it cannot honour {' or '.join(missing)}"
        cause += f", though it covers {others}" if others else ""
    else:
        cause = str(method.objection(model))
    return NoMethod(
        f"`{method.name}` does not fit this model: {cause}. {lead_in} the model to /v1/simulate.",
        faults=[
            Fault(pointer=at, detail=f"This gives the model {feature}.")
            for feature, at in missing.items()
        ],
    )
