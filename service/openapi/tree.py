"""Small tools for JSON Schemas, held as dicts."""

from collections.abc import Iterator
from typing import Any

Node = dict[str, Any]

REFERENCE = "#/components/schemas/{model}"
NULL = {"type": "null"}


def reference(name: str) -> Node:
    return {"$ref": REFERENCE.format(model=name)}


def walk(schema: Node) -> Iterator[Node]:
    """A schema and all those within it, the innermost first. References are not followed."""
    inner = [
        *schema.get("properties", {}).values(),
        *schema.get("anyOf", ()),
        *schema.get("oneOf", ()),
        schema.get("items"),
        schema.get("additionalProperties"),
    ]
    for each in inner:
        if isinstance(each, dict):
            yield from walk(each)
    yield schema


def without_null(schema: Node) -> Node:
    """Of `X | None`, the schema of X. Any other is returned as it is."""
    match schema.get("anyOf"):
        case [other, last] if last == NULL:
            return other | {key: value for key, value in schema.items() if key != "anyOf"}
    return schema
