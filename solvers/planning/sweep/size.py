"""How large a point's request and row are, before it runs."""

from collections.abc import Mapping
from typing import Any

MEANS = 12
CURVE_POINTS = 200


def entries(value: Any) -> int:
    """The values in a JSON document. Long text counts as several."""
    count, waiting = 0, [value]
    while waiting:
        item = waiting.pop()
        count += 1 + (len(item) // 20 if isinstance(item, str) else 0)
        if isinstance(item, dict | list):
            waiting += item.values() if isinstance(item, dict) else item
    return count


def mean_entries(values: list[Any]) -> float:
    if {int, float}.issuperset(map(type, values)):
        return 1
    return entries(values) / len(values)


def result_entries(request: Mapping[str, Any]) -> int:
    """About how many numbers answer a valid request."""
    model = request["model"]

    def length(holder: Mapping[str, Any], *names: str) -> int:
        return max(len(holder.get(name) or ()) for name in names)

    places = (1 + length(model, "stations")) * (1 + length(model, "classes"))
    states = length(model, "states", "matrix", "birth_rates") or length(model, "transitions") // 2
    moment = MEANS + max(states, int(request.get("state_probabilities", 0)))
    points = length(request, "percentiles") + length(request, "thresholds")
    curve = int(request.get("curve_points", CURVE_POINTS)) if request.get("curve") else 0
    curve = min(curve, int(model.get("population") or curve))
    return places * (moment * (1 + length(request, "times")) + 4 * points + MEANS * curve)
