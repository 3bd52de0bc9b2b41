"""Follows the location of one of pydantic's errors through the schema that gave it."""

import functools
from collections.abc import Iterator, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel, Tag
from pydantic.fields import FieldInfo


class Location(NamedTuple):
    path: list[str | int]
    """Keys and indices, without pydantic's union tags."""
    holders: list[type[BaseModel]]
    """The objects on the way, from the request inward."""
    choices: dict[str, Any]
    """By tag, the members of the union that chose the last value or its holder, if one did."""


@functools.cache
def fields_of(schema: type[BaseModel]) -> dict[str, FieldInfo]:
    """By the names that a request uses."""
    return {field.alias or name: field for name, field in schema.model_fields.items()}


def locate(schema: type[BaseModel], steps: Sequence[str | int]) -> Location:
    path: list[str | int] = []
    holders: list[type[BaseModel]] = []
    choices: dict[str, Any] = {}
    annotation: Any = schema
    chosen_at = 0
    # Pydantic ends the location of a map's bad key with "[key]".
    for step in steps[:-1] if steps and steps[-1] == "[key]" else steps:
        annotation = _bare(annotation)
        if members := _members(annotation):
            # A union within a union only tells two forms of one choice apart.
            if not choices or chosen_at < len(path):
                choices, chosen_at = members, len(path)
            annotation = members[str(step)]
            continue
        path.append(step)
        if _is_schema(annotation):
            holders.append(annotation)
            field = fields_of(annotation).get(str(step))
            annotation = field and field.annotation
        else:
            annotation = get_args(annotation)[-1] if get_args(annotation) else None
    return Location(path, holders or [schema], choices if len(path) - chosen_at < 2 else {})


def schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The kinds of object that a value of this type may be."""
    bare = _bare(annotation)
    if _is_schema(bare):
        yield bare
    for member in _members(bare).values():
        yield from schemas_in(member)


def _is_schema(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _members(annotation: Any) -> dict[str, Any]:
    if get_origin(annotation) not in (Union, UnionType):
        return {}
    marked = ((mark, member) for member in get_args(annotation) for mark in get_args(member))
    return {mark.tag: member for mark, member in marked if isinstance(mark, Tag)}


def _bare(annotation: Any) -> Any:
    """An annotation without its metadata, and without `| None`."""
    if get_origin(annotation) is Annotated:
        return _bare(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        members = [member for member in get_args(annotation) if member is not NoneType]
        if len(members) == 1:
            return _bare(members[0])
    return annotation
