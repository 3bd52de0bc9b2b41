"""The last look at a result before it leaves. A failed check is an error, never an answer."""

import math
from collections.abc import Iterator
from typing import Any, NoReturn, cast

import numpy as np

from solvers.model.errors import NotConverged
from solvers.model.result import CurvePoint, Measures, Result

# Rounding may put a value this far outside its range, and is then trimmed.
SLACK = 1e-9
LITTLE_TOLERANCE = 1e-7

# So many numbers are checked sooner one by one than as an array.
_FEW = 50
_SHARES = {
    "utilization",
    "blocked_share",
    "probability",
    "state_probabilities",
    "joint_state_probabilities",
}


def check(result: Result, *, conserved: bool = True) -> Result:
    """Return the result with plain floats, all finite and in range, and Little's law holding.

    Where customers multiply or are rejected inside a network, they are not `conserved`, and the
    law binds only its stations.
    """
    for place, measures in _sets(result):
        _tidy(cast(dict[str, Any], measures), place)
    if result["method"]["accuracy"] in ("exact", "approximate"):
        for place, measures in _sets(result):
            # An interval with a backlog serves customers who came in another.
            if "backlog" not in measures and (conserved or "/stations/" in place):
                _check_little(measures, place)
    return result


def check_differences(result: Result) -> Result:
    """Return a result whose measures are differences, which must be finite but may be negative."""
    for place, measures in _sets(result):
        _require_finite(measures, place)
    return result


def fail(reason: str) -> NoReturn:
    raise NotConverged(
        f"The result failed a check and is withheld: {reason}. This can happen when a model's "
        "numbers lie too far apart for double precision. Bring them nearer, or try /v1/simulate."
    )


def _sets(result: Result | CurvePoint, at: str = "") -> Iterator[tuple[str, Measures]]:
    yield f"{at}/system", result["system"]
    for name, measures in result.get("classes", {}).items():
        yield f"{at}/classes/{name}", measures
    for name, station in result.get("stations", {}).items():
        yield f"{at}/stations/{name}", station
        for class_name, measures in station.get("classes", {}).items():
            yield f"{at}/stations/{name}/classes/{class_name}", measures
    for index, interval in enumerate(cast(Result, result).get("intervals", ())):
        yield f"{at}/intervals/{index}", cast(Measures, interval)
    for index, point in enumerate(cast(Result, result).get("curve", ())):
        yield from _sets(point, f"/curve/{index}")


def _tidy(values: dict[str, Any], place: str, *, widths: bool = False) -> None:
    for name, value in values.items():
        if type(value) is float and 0 <= value <= 1:
            continue
        most = 1.0 if not widths and (name in _SHARES or name.startswith("prob_")) else math.inf
        if name == "gradients":
            _require_finite(value, f"{place}/{name}")
        elif isinstance(value, float):
            if not 0 <= value <= most or value == math.inf:
                value = _trimmed([value], most, f"{place}/{name}")[0]
            values[name] = float(value)
        elif isinstance(value, dict) and name != "classes":
            _tidy(value, f"{place}/{name}", widths=widths or name == "half_widths")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            for index, point in enumerate(value):
                _tidy(point, f"{place}/{name}/{index}", widths=widths)
        elif isinstance(value, list) and value and not isinstance(value[0], str):
            values[name] = _trimmed(value, most, f"{place}/{name}")


def _require_finite(value: Any, pointer: str) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        fail(f"{pointer} came to {value:g}")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _require_finite(item, f"{pointer}/{key}")


def _trimmed(listed: list[Any], most: float, pointer: str) -> list[float]:
    if len(listed) <= _FEW and all(type(v) is float and 0 <= v < most for v in listed):
        return listed
    values = np.array(listed, dtype=float)
    least = -SLACK if most == 1 else 0.0
    good = np.isfinite(values) & (values >= least) & (values <= most + SLACK)
    if not good.all():
        fail(f"{pointer} came to {values[~good][0]:g}")
    return np.clip(values, 0, most).tolist()


def _check_little(measures: Measures, place: str) -> None:
    throughput = measures.get("throughput")
    pairs = (
        (measures.get("mean_in_system"), measures.get("mean_response_time")),
        (measures.get("mean_in_queue"), measures.get("mean_wait")),
    )
    for number, time in pairs:
        if throughput is None or number is None or time is None:
            continue
        # Near the smallest double, products lose their digits.
        floor = 1e-290 * max(1.0, throughput)
        # Times count those who abandon, and the throughput does not.
        served = 1 - measures.get("prob_abandon", 0.0)
        if abs(number * served - throughput * time) > LITTLE_TOLERANCE * number + floor:
            fail(f"Little's law does not hold at {place}")
