"""What an OpenAPI document promises to callers, as a flat map with no prose.

A key is a path of words, such as `Queue servers` or `GET /v1/jobs query:limit`. Its entry may have
`is` (the forms that a value takes), `required`, `default` and, for a route, `id`. A form is a
schema's name, a JSON type, or a dict of a type and its constraints.
"""

PROSE = {"description", "title", "examples", "example", "deprecated", "default", "x-default"}


def promises(document):
    found = {}
    for path, routes in document["paths"].items():
        for verb, route in routes.items():
            found |= _of_route(f"{verb.upper()} {path}", route, document["security"])
    for name, schema in document["components"]["schemas"].items():
        if "properties" not in schema:
            found[name] = _entry(schema)
            continue
        found[name] = {
            "record": "closed" if schema.get("additionalProperties") is False else "open"
        }
        for key, field in schema["properties"].items():
            found[f"{name} {key}"] = _entry(field, key in schema.get("required", ()))
    return found


def _of_route(at, route, security):
    found = {at: {"id": route["operationId"]}}
    for way in route.get("security", security) or [{}]:
        found[f"{at} access:{'+'.join(way) or 'open'}"] = {}
    for each in route.get("parameters", ()):
        found[f"{at} {each['in']}:{each['name']}"] = _entry(each["schema"], each.get("required"))
    if body := route.get("requestBody"):
        found[f"{at} body"] = {"required": True} if body.get("required") else {}
        found |= _of_content(f"{at} body", body)
    for status, answer in route["responses"].items():
        found[f"{at} {status}"] = {}
        found |= _of_content(f"{at} {status}", answer)
        for name, each in answer.get("headers", {}).items():
            found[f"{at} {status} header:{name}"] = _entry(each["schema"], each.get("required"))
    return found


def _of_content(at, holder):
    content = holder.get("content", {})
    return {f"{at} {media_type}": _entry(each["schema"]) for media_type, each in content.items()}


def _entry(schema, required=False):
    entry = {"is": _forms(schema)}
    if required:
        return entry | {"required": True}
    default = schema.get("x-default", schema.get("default"))
    return entry if default is None else entry | {"default": default}


def _forms(schema):
    if schema is True:
        return ["any"]
    if "$ref" in schema:
        return [schema["$ref"].rpartition("/")[2]]
    if members := schema.get("anyOf") or schema.get("oneOf"):
        return [form for member in members for form in _forms(member)]
    form = {"type": "any"} | {key: value for key, value in schema.items() if key not in PROSE}
    if "const" in form:
        form["enum"] = [form.pop("const")]
    if "propertyNames" in form:
        form["propertyNames"] = {"type": "string"} | form["propertyNames"]
    for key in form.keys() & {"items", "additionalProperties", "propertyNames"}:
        form[key] = _forms(form[key])
        if form[key] == ["any"]:
            del form[key]
    return [form["type"] if len(form) == 1 else form]
