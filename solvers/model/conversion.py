"""Puts numbers in place of a document's times and rates with units, guided by its schema."""

import functools
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel, Discriminator, Tag

from solvers.model.errors import pointer_to
from solvers.model.fields import Dimension, TimeUnit
from solvers.model.locations import fields_of
from solvers.model.units import UnitError, convert, has_unit, in_discrete_time

Path = tuple[str | int, ...]

_UNITS = get_args(TimeUnit)


class _Scope(NamedTuple):
    """The unit in force in a part of the document, or why it has none."""

    unit: str | None = None
    objection: str | None = None


class Conversion:
    """A copy of a document with its units converted. What cannot be converted stays as it was."""

    def __init__(self, schema: type[BaseModel], document: Any) -> None:
        self.objections: dict[str, str] = {}
        """Why, by JSON Pointer."""
        self.document = self._value(schema, document, (), _Scope())

    def _value(self, annotation: Any, value: Any, path: Path, scope: _Scope) -> Any:
        if not isinstance(value, str | list | dict):
            return value
        wanted = _wanted(annotation, value)
        if isinstance(value, str):
            is_due = isinstance(wanted, Dimension) and has_unit(value)
            return self._number(wanted, value, path, scope) if is_due else value
        if get_origin(wanted) is type(value):
            inner = get_args(wanted)[-1]
            if isinstance(value, list):
                return [self._value(inner, v, (*path, k), scope) for k, v in enumerate(value)]
            return {k: self._value(inner, v, (*path, k), scope) for k, v in value.items()}
        if isinstance(value, dict) and isinstance(wanted, type) and issubclass(wanted, BaseModel):
            fields, scope = _fields(wanted), _scope_of(value, scope)
            return {
                k: self._value(fields.get(k), v, (*path, k), _scope_of_field(k, value, scope))
                for k, v in value.items()
            }
        return value

    def _number(self, wanted: Dimension, text: str, path: Path, scope: _Scope) -> float | str:
        objection = scope.objection or (
            'To give a unit, add a `time_unit` such as "s" to the model, or to a request that has '
            "no model: results are in that unit. Or give a plain number."
        )
        if scope.unit and not scope.objection:
            try:
                return convert(text, wanted, scope.unit)
            except UnitError as error:
                objection = str(error)
        self.objections[pointer_to(path)] = objection
        return text


@functools.cache
def _fields(schema: type[BaseModel]) -> dict[str, Any]:
    return {name: field.rebuild_annotation() for name, field in fields_of(schema).items()}


def _wanted(annotation: Any, value: Any) -> Any:
    """The `Dimension` or the bare type that `value` is validated as."""
    arguments = get_args(annotation)
    if get_origin(annotation) is not Annotated:
        is_optional = len(arguments) == 2 and arguments[1] is type(None)
        return _wanted(arguments[0], value) if is_optional else annotation
    for mark in arguments[1:]:
        if isinstance(mark, Dimension):
            return mark
        if isinstance(mark, Discriminator) and callable(mark.discriminator):
            tag = Tag(str(mark.discriminator(value)))
            members = (member for member in get_args(arguments[0]) if tag in get_args(member))
            return _wanted(next(members, None), value)
    return _wanted(arguments[0], value)


def _scope_of(fields: dict[str, Any], outer: _Scope) -> _Scope:
    """An object takes its own `time_unit`, or else its models', or else the one around it."""
    models = fields.get("models")
    nearby = [fields, fields.get("model"), *(models.values() if isinstance(models, dict) else ())]
    holders = [holder for holder in nearby if isinstance(holder, dict)]
    unit = next((h["time_unit"] for h in holders if h.get("time_unit") in _UNITS), outer.unit)
    if any(map(in_discrete_time, holders)):
        return _Scope(unit, "In discrete time, times count slots or steps. Give a plain number.")
    return _Scope(unit, outer.objection if fields.get("kind") is None else None)


def _scope_of_field(name: str, fields: dict[str, Any], scope: _Scope) -> _Scope:
    if name == "batch":
        return _Scope(objection="A batch's size counts customers. Give a plain number.")
    if name == "warmup" and fields.get("duration") is None:
        return _Scope(objection="This counts customers. For a warm-up in time, give `duration`.")
    return scope
