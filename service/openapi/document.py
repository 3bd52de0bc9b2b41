"""Puts the document together, in a form from which generated code sends what its caller wrote."""

import copy
import functools
import json

from fastapi import FastAPI

from service.openapi.names import give_names
from service.openapi.schemas import schemas
from service.openapi.tree import Node, reference, walk

DESCRIPTION = """\
Queueing computations. Describe a model once: **solve** analyses it and **simulate** runs it, and \
both answer in the same shape. Quick work answers `200` at once. Long work answers `202` with a \
job to poll, unless `Prefer: wait=N` holds the call until it ends."""

_TAGS = {
    "Computations": "Each answers at once, or makes a job.",
    "Jobs": "Work that runs in the background.",
    "About": "What the service can do, and whether it is well.",
}
_KEY = {
    "type": "http",
    "scheme": "bearer",
    "description": "One of SOJOURN_API_KEYS. None is needed if the service has none.",
}
# Generated code reads an object as the first member of a union that fits, and drops the fields
# that this member lacks. Behind `Exponential` and `Queue`, these would lose `scv` and `classes`.
_FIRST_IN_A_UNION = [reference("General"), reference("MulticlassQueue")]


def complete(app: FastAPI) -> None:
    """Have the document, when it is first asked for, take in the schemas that routes refer to."""
    of_routes = app.openapi
    app.openapi = functools.cache(lambda: _completed(copy.deepcopy(of_routes())))  # type: ignore[method-assign]


def _completed(document: Node) -> Node:
    named = schemas()
    operations = [entry for path in document["paths"].values() for entry in path.values()]
    parameters = [found for entry in operations for found in entry.get("parameters", ())]
    for schema in named.values():
        for node in walk(schema):
            _tidy(node)
        for name, field in schema.get("properties", {}).items():
            if name not in schema.get("required", ()):
                _describe_default(field, field)
    for parameter in parameters:
        _tidy(parameter["schema"])
        _describe_default(parameter["schema"], parameter)
    give_names(named, parameters)
    for entry in operations:
        if "401" not in entry["responses"]:
            entry["security"] = []
    return document | {
        "tags": [{"name": name, "description": text} for name, text in _TAGS.items()],
        "security": [{}, {"key": []}],
        "components": {"schemas": dict(sorted(named.items())), "securitySchemes": {"key": _KEY}},
    }


def _tidy(node: Node) -> None:
    """Shorthand may fit two members of a union, as {"mean": 1} does, and `oneOf` forbids that."""
    node.pop("title", None)
    if "oneOf" in node:
        members = [each for member in node.pop("oneOf") for each in member.get("anyOf", [member])]
        node["anyOf"] = sorted(members, key=lambda member: member not in _FIRST_IN_A_UNION)


def _describe_default(schema: Node, described: Node) -> None:
    """Generators send a `default` as if the caller had, or make its field a required one.

    The service tells the two apart: it refuses `customers` beside `duration`, for one.
    """
    default = schema.pop("default", None)
    if default not in (None, []) and not isinstance(default, dict):
        schema["x-default"] = default
        described["description"] += f" Default: `{json.dumps(default)}`."
