"""Writes the client's types from the OpenAPI document: `python -m tests.client.typed_dicts`."""

import json
from pathlib import Path

from solvers.operations import OPERATIONS
from tests.openapi.snapshot import current_document

PACKAGE = Path(__file__).parents[2] / "client" / "sojourn_client"
NOTICE = "Written from the OpenAPI document by `python -m tests.client.typed_dicts`. Do not edit."
SCALARS = {"number": "float", "integer": "int", "string": "str", "boolean": "bool", "null": "None"}
# The fields that the client's methods take as their first argument.
POSITIONAL = {"model", "models", "samples"}
# A class with fewer fields than this is not worth inheriting from.
LEAST_INHERITED = 10


class Annotations:
    """Of what the service sends. A part of a model, which callers edit, is a plain dict."""

    mapping, sequence = "dict[str, {}]", "list[{}]"

    def __init__(self, schemas):
        self.schemas, self.classes = schemas, {}

    def of(self, schema):
        if "$ref" in schema:
            return self.named(schema["$ref"].rpartition("/")[2])
        if "anyOf" in schema:
            members = (part for each in schema["anyOf"] for part in self.members(each))
            return " | ".join(sorted(dict.fromkeys(members), key="None".__eq__))
        if "enum" in schema or "const" in schema:
            return f"Literal{json.dumps(schema.get('enum') or [schema['const']])}"
        if schema.get("type") == "array":
            return self.sequence.format(self.inner(schema.get("items")))
        if schema.get("type") == "object":
            return self.mapping.format(self.inner(schema.get("additionalProperties")))
        return SCALARS[schema["type"]] if "type" in schema else "Any"

    def members(self, schema):
        if "anyOf" in schema:
            return [part for each in schema["anyOf"] for part in self.members(each)]
        return [self.of(schema)]

    def inner(self, schema):
        return self.of(schema) if isinstance(schema, dict) else "Any"

    def named(self, name):
        schema = self.schemas[name]
        if "properties" not in schema or schema.get("additionalProperties") is False:
            return self.of(schema)
        if name not in self.classes:
            self.classes[name] = {}
            self.classes[name] = self.fields(schema)
        return name

    def fields(self, schema):
        found = {}
        for name, field in schema["properties"].items():
            annotation = self.of(field)
            if set(annotation.replace("[", " ").replace("]", " ").split()) & self.classes.keys():
                annotation = f'"{annotation}"'
            required = name in schema.get("required", ())
            found[name] = annotation if required else f"NotRequired[{annotation}]"
        return found


class Arguments(Annotations):
    """Of what a caller sends, loose enough for tuples and numpy's arrays."""

    mapping, sequence = "Mapping[str, {}]", "Collection[{}]"

    def of(self, schema):
        return SCALARS[schema["type"]] if "enum" in schema else super().of(schema)

    def inner(self, schema):
        return "Any"

    def named(self, name):
        return self.of(self.schemas[name])


def module(summary, imports, classes, inherit):
    text, written = f'"""{summary}\n\n{NOTICE}\n"""\n\n{imports}\n', {}
    for name, fields in sorted(classes.items(), key=lambda item: (len(item[1]), item[0])):
        bases = [
            base
            for base, held in written.items()
            if inherit and len(held) >= LEAST_INHERITED and held.items() < fields.items()
        ]
        base = bases[-1] if bases else "TypedDict"
        own = [f"    {key}: {fields[key]}\n" for key in fields if key not in written.get(base, ())]
        text += f"\n\nclass {name}({base}):\n{''.join(own)}"
        written[name] = fields
    return text


def request_schema(route, schemas):
    if body := route["requestBody"]["content"].get("application/json"):
        return schemas[body["schema"]["$ref"].rpartition("/")[2]]
    query = [found for found in route["parameters"] if found["in"] == "query"]
    return {"properties": {found["name"]: found["schema"] for found in query}}


def current_modules(document):
    schemas = document["components"]["schemas"]
    results, arguments, options = Annotations(schemas), Arguments(schemas), {}
    results.named("MethodEntry")
    for operation in OPERATIONS:
        route = document["paths"][f"/v1/{operation}"]["post"]
        results.of(route["responses"]["200"]["content"]["application/json"]["schema"])
        fields = arguments.fields(request_schema(route, schemas))
        name = operation.title().replace("/", "")
        options[name] = {key: fields[key] for key in fields if key not in POSITIONAL}
    return {
        PACKAGE / "results.py": module(
            "The types of results, named as in the service's reference, which describes them.",
            "from typing import Any, Literal, NotRequired, TypedDict",
            results.classes,
            inherit=True,
        ),
        PACKAGE / "_options.py": module(
            "The keyword arguments of each computation. Only type checkers hold callers to them.",
            "from collections.abc import Collection, Mapping\n"
            "from typing import Any, NotRequired, TypedDict",
            {name: fields for name, fields in options.items() if fields},
            inherit=False,
        ),
    }


if __name__ == "__main__":
    for path, source in current_modules(current_document()).items():
        path.write_text(source, encoding="utf-8")
