"""The schemas of requests and results: pydantic's, and then what their Python types cannot say."""

import copy
import functools
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema
from pydantic_core.core_schema import TypedDictSchema
from typing_extensions import is_typeddict

from service.openapi.bodies import Health, Job, JobPage, Methods
from service.openapi.tree import NULL, REFERENCE, Node, reference
from solvers.model.errors import Problem
from solvers.operations import OPERATIONS

_TAGS = {"kind": "Says which kind of model this is.", "type": "Says which distribution this is."}
_UNTAGGED = ("Exponential", "General")
# Parts of results that are written in the model language, to be pasted into a request.
_PASTED = {
    ("DistributionFit", "distribution"): "Distribution",
    ("LogFitResult", "model"): "Queue",
    ("Result", "equivalent_station"): "NetworkStation",
}


class _WithInheritedDescriptions(GenerateJsonSchema):
    """Pydantic reads the docstrings of a TypedDict's own fields, and not those of its bases."""

    def typed_dict_schema(self, schema: TypedDictSchema) -> Node:
        found = super().typed_dict_schema(schema)
        for base in filter(is_typeddict, getattr(schema["cls"], "__orig_bases__", ())):
            for name, field in _fields(base).items():
                if "description" in field:
                    found["properties"][name].setdefault("description", field["description"])
        return found


@functools.cache
def _fields(shape: Any) -> dict[str, Node]:
    schema = TypeAdapter(shape).json_schema()
    return (schema["$defs"][shape.__name__] if "$ref" in schema else schema)["properties"]


def schemas() -> dict[str, Node]:
    """By name. They may refer to those that `names` adds."""
    types: list[Any] = [Job, JobPage, Methods, Health, Problem]
    types += [entry.request for entry in OPERATIONS.values() if not entry.takes_file]
    types += [entry.result for entry in OPERATIONS.values()]
    _, whole = TypeAdapter.json_schemas(
        [(schema, "validation", TypeAdapter(schema)) for schema in types],
        ref_template=REFERENCE,
        schema_generator=_WithInheritedDescriptions,
    )
    found = whole["$defs"]
    _require_tags(found)
    _add_job_result(found)
    _add_templates(found)
    for (holder, field), name in _PASTED.items():
        _retype(found[holder], field, reference(name))
    return found


def _require_tags(found: dict[str, Node]) -> None:
    """A tag has a default for the sake of Python callers, but a request must give it."""
    for name, schema in found.items():
        for tag, description in _TAGS.items():
            field = schema["properties"].get(tag, {})
            if "const" not in field:
                continue
            if name in _UNTAGGED:
                description += " Left out, it is `general` with `scv` or `std`, else `exponential`."
                del field["default"]
            else:
                schema["required"] = [tag, *schema.get("required", ())]
            field["description"] = description
            schema["properties"] = {tag: field} | schema["properties"]


def _add_job_result(found: dict[str, Node]) -> None:
    names = dict.fromkeys(entry.result.__name__ for entry in OPERATIONS.values())
    # Generated code takes the first member whose required fields are there.
    ordered = sorted(names, key=lambda name: -len(found[name]["required"]))
    found["JobResult"] = {
        "description": "The `200` answer of the job's `operation`.",
        "anyOf": [reference(name) for name in ordered],
    }
    _retype(found["Job"], "result", reference("JobResult"))


def _add_templates(found: dict[str, Node]) -> None:
    """A sweep or a plan wraps a request whose model is whole only once the values are put in."""
    found["PartialModel"] = {
        "description": "A `Model` that may lack the fields that vary, or hold anything in them.",
        "type": "object",
        "additionalProperties": True,
    }
    for verb in ("solve", "simulate"):
        name = f"{verb.capitalize()}Template"
        found[name] = copy.deepcopy(found[OPERATIONS[verb].request.__name__])
        found[name]["description"] = f"A request to {verb}, whose model a sweep or a plan varies."
        _retype(found[name], "model", {"anyOf": [reference("PartialModel"), reference("Model")]})
        for wrapper in ("SweepRequest", "PlanRequest"):
            _retype(found[wrapper], verb, {"anyOf": [reference(name), dict(NULL)]})


def _retype(holder: Node, field: str, schema: Node) -> None:
    fields = holder["properties"]
    fields[field] = schema | {"description": fields[field]["description"]}
