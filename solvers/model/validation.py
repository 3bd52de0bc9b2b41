"""Turns a JSON document into a validated request, or into errors that a caller can act on."""

import difflib
import json
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solvers.model.conversion import Conversion
from solvers.model.errors import Fault, InvalidRequest, pointer_to
from solvers.model.fields import SMALLEST, refuse
from solvers.model.locations import Location, fields_of, locate, schemas_in
from solvers.model.units import has_unit

MOST_FAULTS = 20
LONGEST_ECHO = 60

_WANTED = {
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "dict_type": "an object",
    "finite_number": "a finite number",
    "float_parsing": "a number",
    "float_type": "a number",
    "greater_than": "above {gt:.12g}",
    "greater_than_equal": "at least {ge:.12g}",
    "int_parsing": "a whole number",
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
# By their tags, the other members of a union that has a word, such as "infinite".
_FORMS = {"count": "a whole number", "length": "a number", "list": "a list", "plan": "a shift plan"}
# An unknown field this much like a known one is a slip of the pen, wherever else it might belong.
_SLIP = 0.8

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


def first_few(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)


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
    location = locate(schema, error["loc"])
    path, kind, context = location.path, error["type"], error.get("ctx", {})
    if kind == "refused":
        path, detail = path + list(context["path"]), context["detail"]
    elif kind == "extra_forbidden":
        detail = f"There is no field {echo(path[-1])} here. {_instead_of_field(location)}"
    elif kind == "missing":
        field = fields_of(location.holders[-1])[str(path[-1])]
        detail = f"Add this field. {field.description or ''}".strip()
    elif kind == "literal_error" and error["loc"][-1] == "word":
        forms = [_FORMS.get(tag, context["expected"]) for tag in location.choices]
        detail = f"Must be {' or '.join(forms)}, not {echo(error['input'])}."
    elif kind == "union_tag_invalid":
        path, detail = _unknown_tag(path, error)
    elif context.get("ge") == SMALLEST and float(error["input"]) <= 0:
        detail = f"Must be above 0, not {echo(error['input'])}."
    elif kind in _WANTED:
        detail = f"Must be {_WANTED[kind].format(**context)}, not {echo(error['input'])}."
    else:
        detail = error["msg"] + "."
    keys = (key[:200] if isinstance(key, str) else key for key in path)
    return Fault(pointer=pointer_to(keys), detail=detail)


def _instead_of_field(location: Location) -> str:
    """Where an unknown field would be at home, if anywhere near, and else the nearest known one."""
    name, (*outer, holder) = str(location.path[-1]), location.holders
    known = fields_of(holder)
    homes = [tag for tag, member in location.choices.items() if _takes(member, name)]
    key = "kind" if "kind" in known else "type"
    if difflib.get_close_matches(name[:200], known, cutoff=_SLIP) or key not in known:
        return suggestion(name, known)
    if known[key].default in homes:
        return "It does not go with the other fields that are given. Leave it out, or them."
    if "stations" in known and _takes(get_args(known["stations"].annotation)[0], name):
        return "It is a field of a station: move it into one of the `stations`."
    if homes:
        listed = ", ".join(dict.fromkeys(tag.split()[0] for tag in homes))
        return f"Leave it out, or give a `{key}` that takes it: {listed}."
    if key == "kind" and outer and name in fields_of(outer[-1]):
        return "It is a field of the request: move it out of the model."
    return suggestion(name, known)


def _takes(annotation: Any, field: str) -> bool:
    return any(field in fields_of(schema) for schema in schemas_in(annotation))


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
