"""Bounds and limits that are written with a unit, in the time unit of the wrapped model."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from solvers.model.fields import Dimension, TimeUnit, refuse
from solvers.model.units import UnitError, convert, has_unit, in_discrete_time
from solvers.model.validation import echo

_POINTERS = {
    Dimension.RATE: re.compile(r"/(rate|throughput|\w*rates/\d+)$"),
    Dimension.TIME: re.compile(
        r"(?<!/size)/(mean|std|min|mode|max|means/\d+|\w*time|mean_wait\w*|mean_busy_period)$"
    ),
}


def in_model_units(request: Any) -> Any:
    """A request as sent, with numbers for such strings. What is malformed is left to the schema."""
    if not isinstance(request, dict):
        return request
    unit = request.get("solve") or request.get("simulate")
    for key in ("model", "time_unit"):
        unit = unit.get(key) if isinstance(unit, dict) else None
    request = dict(request)
    if isinstance(vary := request.get("vary"), dict):
        request["vary"] = {at: _converted(each, at, unit, "vary", at) for at, each in vary.items()}
    if isinstance(targets := request.get("targets"), list):
        request["targets"] = [
            _converted(each, each.get("measure"), unit, "targets", index)
            if isinstance(each, dict)
            else each
            for index, each in enumerate(targets)
        ]
    return request


def unit_after(pointer: str, model: Mapping[str, Any]) -> str:
    """What follows a number for this field or measure: " s", "/s" or nothing."""
    time_unit = model.get("time_unit")
    if not time_unit or in_discrete_time(model) or not (dimension := _dimension(pointer)):
        return ""
    return f" {time_unit}" if dimension is Dimension.TIME else f"/{time_unit}"


def _dimension(pointer: str) -> Dimension | None:
    return next((kind for kind, form in _POINTERS.items() if form.search(pointer[-200:])), None)


def _converted(limits: Any, pointer: object, unit: Any, *path: str | int) -> Any:
    if not isinstance(limits, dict):
        return limits
    limits = dict(limits)
    for end in ("min", "max"):
        if not isinstance(text := limits.get(end), str) or not has_unit(text):
            continue
        if not (wanted := _dimension(str(pointer))):
            refuse(f"Give a plain number: {echo(pointer)} is no time or rate.", *path, end)
        if unit not in get_args(TimeUnit):
            refuse('To write a unit, give the model a `time_unit`, such as "s".', *path, end)
        try:
            limits[end] = convert(text, wanted, unit)
        except UnitError as error:
            refuse(str(error), *path, end)
    return limits
