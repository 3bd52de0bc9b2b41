"""Every method of analysis."""

from typing import Any

from solvers import chains, choice, networks, queues
from solvers.method import Method
from solvers.model.errors import InvalidRequest
from solvers.model.limits import Limits
from solvers.model.request import SolveRequest
from solvers.model.validation import echo, suggestion

# Of two methods that fit a request equally well, `auto` takes the earlier.
METHODS: tuple[Method[Any], ...] = (*queues.METHODS, *networks.METHODS, *chains.METHODS)

_BY_NAME = {method.name: method for method in METHODS}
_CHOOSER = choice.Chooser(METHODS)


def choose(request: SolveRequest, limits: Limits) -> choice.Choice:
    """The method that a request names, or else the best one for it."""
    if request.method == "auto":
        chosen = _CHOOSER.best(request, limits)
    elif request.method in _BY_NAME:
        chosen = choice.named(_BY_NAME[request.method], request, limits)
    else:
        hint = suggestion(request.method, ["auto", *_BY_NAME])
        raise InvalidRequest(
            f"There is no method {echo(request.method)}. {hint}", pointer="/method"
        )
    limits.require_affordable(chosen.cost, "Make the model smaller, or ask for fewer measures.")
    return choice.Choice(
        chosen.method, chosen.cost + _overhead(chosen.method, request), chosen.warnings
    )


def _overhead(method: Method[Any], request: SolveRequest) -> float:
    """Seconds to assemble and check any method's result, and to look up its measured error."""
    seconds = 1.2e-4 if method.accuracy == "approximate" else 2.5e-5
    if request.percentiles or request.thresholds:
        seconds += 2e-5
    return seconds + 3e-5 if request.state_probabilities else seconds
