"""Every method of analysis, and the choice among them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from solvers import networks, queues
from solvers.method import Extra, Method
from solvers.model.errors import Fault, InvalidRequest, NoMethod, TooLarge
from solvers.model.features import Features
from solvers.model.limits import Limits
from solvers.model.request import Model, SolveRequest
from solvers.model.validation import echo, suggestion

# Of two methods that fit a request equally well, `auto` takes the earlier.
METHODS: tuple[Method[Any], ...] = (*queues.METHODS, *networks.METHODS)

_BY_NAME = {method.name: method for method in METHODS}


class Choice(NamedTuple):
    method: Method[Any]
    cost: float
    warnings: tuple[str, ...] = ()


def choose(request: SolveRequest, limits: Limits) -> Choice:
    """The method that a request names, or else the best one for it."""
    choice = _best(request, limits) if request.method == "auto" else _named(request)
    limits.require_affordable(choice.cost, "Make the model smaller, or ask for fewer measures.")
    return choice


def _named(request: SolveRequest) -> Choice:
    method = _BY_NAME.get(request.method)
    if method is None:
        hint = suggestion(request.method, ["auto", *_BY_NAME])
        raise InvalidRequest(
            f"There is no method {echo(request.method)}. {hint}", pointer="/method"
        )
    model = request.model
    features = model.features()
    if not isinstance(model, method.kind):
        raise NoMethod(
            f"`{method.name}` does not take a {model.kind}: it needs {method.needs}. "
            "Leave `method` out to have one chosen.",
            pointer="/method",
        )
    if not _fits(method, model, features):
        raise _refusal(method, model, features, "Leave `method` out to have one chosen, or send")
    return Choice(method, method.cost(model, request))


def _best(request: SolveRequest, limits: Limits) -> Choice:
    model = request.model
    features = model.features()
    of_kind = [method for method in METHODS if isinstance(model, method.kind)]
    fitting = [method for method in of_kind if _fits(method, model, features)]
    if not fitting:
        nearest = min(of_kind, key=lambda method: _distance(method, features))
        raise _refusal(nearest, model, features, "No other method comes nearer. Send")
    asked = {extra for extra in Extra if getattr(request, extra)}
    fitting.sort(key=lambda method: (method.accuracy != "exact", len(asked - method.extras)))
    return _first_affordable(fitting, request, limits)


def _first_affordable(
    methods: Iterable[Method[Any]], request: SolveRequest, limits: Limits
) -> Choice:
    costly: list[Choice] = []
    refusals: list[TooLarge] = []
    reasons: list[str] = []
    for method in methods:
        try:
            cost = method.cost(request.model, request)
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
    if not costly:
        raise refusals[0]
    return min(costly, key=lambda choice: choice.cost)


def _fits(method: Method[Any], model: Model, features: Features) -> bool:
    return method.covers.issuperset(features) and method.objection(model) is None


def _distance(method: Method[Any], features: Features) -> float:
    """How far a method is from fitting. One that lacks a single feature explains a refusal best."""
    return len(features.keys() - method.covers) or 1.5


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
