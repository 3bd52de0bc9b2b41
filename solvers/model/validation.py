"""Turns a JSON document into a validated request, or into errors that a caller can act on."""

import difflib
import json
from collections.abc import Iterable, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, Tag, ValidationError
from pydantic_core import ErrorDetails

from solvers.model.conversion import Conversion
from solvers.model.errors import Fault, InvalidRequest, pointer_to
from solvers.model.fields import refuse
from solvers.model.units import has_unit

MOST_FAULTS = 20
LONGEST_ECHO = 60

_WANTED = {
    "bool_type": "true or false",
    "dict_type": "an object",
    "finite_number": "a finite number",
    "float_type": "a number",
    "greater_than": "above {gt:.12g}",
    "greater_than_equal": "at least {ge:.12g}",
    "int_type": "a whole number",
    "less_than": "below {lt:.12g}",
    "less_than_equal": "at most {le:.12g}",
    "list_type": "a list",
    "literal_error": "{expected}",
    "model_type": "an object",
    "string_too_long": "at most {max_length} characters long",
    "string_too_short": "at least {min_length} character long",
    "string_type": "a string",
    "string_unicode": "valid Unicode text",
    "too_long": "at most {max_length} long",
    "too_short": "at least {min_length} long",
}

Validated = TypeVar("Validated", bound=BaseModel)


def validate(schema: type[Validated], document: Any) -> Validated:
    """Units are looked for only once a string has failed, so plain numbers pay nothing for them."""
    outcome = _attempt(schema, document)
    objections: dict[str, str] = {}
    if isinstance(outcome, list) and any(_wants_number(error) for error in outcome):
        conversion = Conversion(schema, document)
        outcome, objections = _attempt(schema, conversion.document), conversion.objections
    if not isinstance(outcome, list):
        return outcome
    errors = outcome
    # A misspelt field comes first, since it is often the cause of a missing one.
    errors.sort(key=lambda error: (error["type"] != "extra_forbidden", _wants_number(error)))
    faults = [_fault(schema, error) for error in errors[:MOST_FAULTS]]
    for fault in faults:
        fault["detail"] = objections.get(fault["pointer"], fault["detail"])
    detail = f"{faults[0]['pointer'] or 'The request'}: {faults[0]['detail']}"
    if len(errors) > 1:
        detail += f" ({len(errors) - 1} more: see `errors`.)"
    raise InvalidRequest(detail, faults=faults)


def _attempt(schema: type[Validated], document: Any) -> Validated | list[ErrorDetails]:
    try:
        return schema.model_validate(document)
    except ValidationError as failure:
        return failure.errors(include_url=False)


def _wants_number(error: ErrorDetails) -> bool:
    given = error["input"]
    return error["type"] == "float_type" and isinstance(given, str) and has_unit(given)


def suggestion(word: Any, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else lists some."""
    choices = list(known)
    by_lowercase = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word)[:200].lower(), by_lowercase, n=1)
    if nearest:
        return f"Did you mean {echo(by_lowercase[nearest[0]])}?"
    return f"Use one of: {', '.join(choices[:40])}{', ...' * (len(choices) > 40)}."


def no_such(what: str, word: Any, known: Iterable[str]) -> str:
    """Two sentences: that there is no such station, state or the like, and which there are."""
    return f"There is no {what} {echo(word)}. {suggestion(word, known)}"


def require_distinct_names(names: Sequence[str], field: str) -> None:
    """Refuse a list, of stations or classes, in which a name repeats."""
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            refuse(
                f"{field.capitalize()} {first[name]} and {index} are both named {echo(name)}. "
                "Give each its own name.",
                *(field, index, "name"),
            )


def echo(value: Any) -> str:
    """A short, printable form of something the caller sent."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else f"a list of {len(value)}"
    text = json.dumps(value, ensure_ascii=False, default=str).encode(errors="replace").decode()
    return text if len(text) <= LONGEST_ECHO else text[:LONGEST_ECHO] + "..."


def _fault(schema: type[BaseModel], error: ErrorDetails) -> Fault:
    path, holder = _follow(schema, error["loc"])
    kind, context = error["type"], error.get("ctx", {})
    fields = {field.alias or name: field for name, field in holder.model_fields.items()}
    if kind == "refused":
        path, detail = path + list(context["path"]), context["detail"]
    elif kind == "extra_forbidden":
        detail = f"There is no field {echo(path[-1])} here. {suggestion(path[-1], fields)}"
    elif kind == "missing":
        detail = f"Add this field. {fields[str(path[-1])].description or ''}".strip()
    elif kind == "union_tag_invalid":
        path, detail = _unknown_tag(path, error)
    elif kind in _WANTED:
        detail = f"Must be {_WANTED[kind].format(**context)}, not {echo(error['input'])}."
    else:
        detail = error["msg"] + "."
    keys = (key[:200] if isinstance(key, str) else key for key in path)
    return Fault(pointer=pointer_to(keys), detail=detail)


def _unknown_tag(path: list[str | int], error: ErrorDetails) -> tuple[list[str | int], str]:
    """Models are told apart by `kind`, and distributions by `type`."""
    tags = error["ctx"]["expected_tags"].replace("'", "").split(", ")
    # A tag with a space is a second form of the kind that its first word names.
    known = [tag for tag in tags if " " not in tag]
    key = "kind" if "queue" in known else "type"
    given = error["input"].get(key)
    if given is None:
        return [*path, key], f"Add this field. {suggestion('', known)}"
    return [*path, key], no_such(key, given, known)


def _follow(
    schema: type[BaseModel], location: Sequence[str | int]
) -> tuple[list[str | int], type[BaseModel]]:
    """An error's location without pydantic's union tags, and the last object on the way."""
    path: list[str | int] = []
    holder = schema
    annotation: Any = schema
    # Pydantic ends the location of a map's bad key with "[key]".
    for step in location[:-1] if location and location[-1] == "[key]" else location:
        annotation = _bare(annotation)
        if get_origin(annotation) in (Union, UnionType):
            annotation = next(m for m in get_args(annotation) if Tag(str(step)) in get_args(m))
            continue
        path.append(step)
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            holder = annotation
            types = {f.alias or name: f.annotation for name, f in holder.model_fields.items()}
            annotation = types.get(str(step))
        else:
            annotation = get_args(annotation)[-1] if get_args(annotation) else None
    return path, holder


def _bare(annotation: Any) -> Any:
    """An annotation without its metadata, and without `| None`."""
    if get_origin(annotation) is Annotated:
        return _bare(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        members = [member for member in get_args(annotation) if member is not NoneType]
        if len(members) == 1:
            return _bare(members[0])
    return annotation
