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
    return chosen
