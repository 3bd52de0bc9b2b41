"""The document keeps its promises, and the check of that tells a break from an addition."""

import json

import pytest

from tests.openapi import snapshot
from tests.openapi.compatibility import breaks
from tests.openapi.promises import promises

GONE = object()
SOLVE, JOBS, SCHEMAS = "paths /v1/solve post", "paths /v1/jobs get", "components schemas"
NUMBER, TEXT, NULL = {"type": "number"}, {"type": "string"}, {"type": "null"}


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def field(path):
    schema, _, rest = path.partition(" ")
    return f"{SCHEMAS} {schema} properties {rest}"


def plus(*items):
    return lambda old: [*old, *items]


def minus(item):
    return lambda old: [each for each in old if each != item]


def changed(node, path, value):
    """A copy with a value put at a path of keys. A function is applied to what is there."""
    key, _, rest = path.partition(" ")
    key, node = int(key) if isinstance(node, list) else key, node.copy()
    if rest:
        node[key] = changed(node[key], rest, value)
    elif value is GONE:
        del node[key]
    else:
        node[key] = value(node[key]) if callable(value) else value
    return node


def parameter(name, **more):
    return {"name": name, "in": "query", "schema": TEXT, **more}


REPLICATIONS, CONFIDENCE = field("SimulateRequest replications"), field("DayCheck confidence")
BREAKING = [
    ("paths /v1/solve", GONE, "POST /v1/solve: removed"),
    ("paths /v1/jobs/{id} delete", GONE, "DELETE /v1/jobs/{id}: removed"),
    (f"{SOLVE} operationId", "analyse", "POST /v1/solve: the operation id was solve"),
    (f"{SOLVE} security", [{"key": []}], "POST /v1/solve access:open: removed"),
    (f"{SOLVE} responses 202", GONE, "POST /v1/solve 202: removed"),
    (f"{SOLVE} responses 202 headers Location", GONE, "202 header:Location: removed"),
    (f"{SOLVE} responses 202 headers Location required", False, "no longer always there"),
    (f"{SOLVE} responses 200 content application/json schema", ref("Plan"), "lost Result"),
    ("paths /v1/sweep post responses 200 content text/csv", GONE, "200 text/csv: removed"),
    (f"{SOLVE} requestBody content application/json schema", ref("FitRequest"), "accepts less"),
    (f"{SOLVE} parameters 0", GONE, "header:Prefer: removed"),
    (f"{SOLVE} parameters 0 required", True, "header:Prefer: now required"),
    (f"{JOBS} parameters", plus(parameter("owner", required=True)), "owner: new, and required"),
    (f"{JOBS} parameters 0 schema maximum", 100, "query:limit: accepts less"),
    (f"{JOBS} parameters 0 schema x-default", 20, "query:limit: the default was 50"),
    (f"{JOBS} requestBody", {"required": True}, "GET /v1/jobs body: new, and required"),
    (f"{SCHEMAS} Window", GONE, "Window: removed"),
    (f"{SCHEMAS} TimeUnit", GONE, "TimeUnit: removed"),
    (field("Queue capacity"), GONE, "Queue capacity: removed"),
    (field("Measures mean_wait"), GONE, "Measures mean_wait: removed"),
    (f"{SCHEMAS} Queue required", plus("servers"), "Queue servers: now required"),
    (f"{SCHEMAS} Discipline enum", minus("lcfs"), "Queue discipline: accepts less"),
    (f"{SCHEMAS} Accuracy enum", minus("bounds"), "MethodUsed accuracy: lost bounds"),
    (f"{SCHEMAS} Distribution anyOf", minus(ref("Pareto")), "Queue service: accepts less"),
    (f"{SCHEMAS} JobResult anyOf", minus(ref("Plan")), "Job result: lost Plan"),
    (field("Queue kind const"), "station", "Queue kind: accepts less"),
    (field("Queue capacity anyOf"), minus(NULL), "Queue capacity: accepts less"),
    (field("Exponential mean anyOf 1"), GONE, "Exponential mean: accepts less"),
    (f"{CONFIDENCE} type", "integer", "DayCheck confidence: accepts less"),
    (f"{CONFIDENCE} exclusiveMaximum", 0.999, "DayCheck confidence: accepts less"),
    (f"{REPLICATIONS} minimum", 2, "replications: accepts less"),
    (f"{REPLICATIONS} exclusiveMinimum", 1, "replications: accepts less"),
    (f"{REPLICATIONS} multipleOf", 2, "replications: accepts less"),
    (f"{REPLICATIONS} x-default", 20, "replications: the default was 10"),
    (f"{REPLICATIONS} x-default", GONE, "replications: the default was 10"),
    (field("FitRequest samples maxItems"), 1000, "FitRequest samples: accepts less"),
    (field("FitRequest samples items minimum"), 1, "FitRequest samples: accepts less"),
    (field("SolveRequest method enum"), ["auto"], "SolveRequest method: accepts less"),
    (field("SolveRequest method pattern"), "^a", "SolveRequest method: accepts less"),
    (f"{SCHEMAS} Routing propertyNames maxLength", 9, "NetworkStation routing: accepts less"),
    (f"{SCHEMAS} Routing additionalProperties maximum", 0.5, "NetworkClass routing: accepts less"),
    (f"{SCHEMAS} PartialModel additionalProperties", TEXT, "SolveTemplate model: accepts less"),
    (f"{SCHEMAS} Result required", minus("warnings"), "Result warnings: no longer always there"),
    (field("Run seed"), {"anyOf": [NUMBER, NULL]}, "Run seed: may hold something new"),
    (field("Run customers type"), "number", "Run customers: may hold something new"),
    (field("Result warnings items"), NUMBER, "Result warnings: may hold something new"),
    (field("Result run"), {"anyOf": [ref("Run"), ref("Plan")]}, "run: may hold something new"),
    (field("Gradient estimator enum"), GONE, "Gradient estimator: may hold something new"),
]
HARMLESS = [
    ("paths /v1/new", {"get": {"operationId": "new", "responses": {"204": {}}}}),
    (f"{SOLVE} summary", "In other words"),
    (f"{SOLVE} responses 418", {"description": "A new refusal."}),
    (f"{SOLVE} responses 200 headers X-New", {"required": True, "schema": TEXT}),
    (f"{JOBS} parameters", plus(parameter("owner"))),
    (f"{JOBS} parameters", lambda old: old[::-1]),
    (f"{SCHEMAS} New", {"properties": {"size": NUMBER}, "required": ["size"]}),
    (field("Queue colour"), TEXT),
    (field("Queue servers description"), "In other words."),
    (f"{SCHEMAS} Queue required", minus("service")),
    (f"{SCHEMAS} Discipline enum", plus("earliest_deadline")),
    (f"{SCHEMAS} Accuracy enum", plus("asymptotic")),
    (f"{SCHEMAS} Distribution anyOf", plus(ref("Markovian"))),
    (f"{SCHEMAS} Distribution anyOf", lambda old: old[::-1]),
    (f"{SCHEMAS} JobResult anyOf", plus(ref("Window"))),
    (f"{REPLICATIONS} maximum", 10**6),
    (f"{REPLICATIONS} maximum", GONE),
    (f"{REPLICATIONS} type", "number"),
    (CONFIDENCE, NUMBER | {"minimum": 0, "maximum": 1, "x-default": 0.95}),
    (field("Network time_unit"), {"anyOf": [TEXT, NULL]}),
    (field("Measures new_measure"), NUMBER),
    (f"{SCHEMAS} Result required", plus("run")),
    (field("Job started_at"), TEXT),
    (field("Result stations"), {"type": "object", "additionalProperties": ref("Measures")}),
]


@pytest.fixture(scope="module")
def today(document):
    return promises(document)


def test_the_document_keeps_every_promise_made_so_far(today):
    assert breaks(snapshot.read(), today) == []


@pytest.mark.parametrize(("path", "value", "words"), BREAKING, ids=[case[2] for case in BREAKING])
def test_a_break_is_found(document, today, path, value, words):
    found = breaks(today, promises(changed(document, path, value)))
    assert any(line.endswith(words) for line in found), found


@pytest.mark.parametrize(("path", "value"), HARMLESS, ids=[case[0] for case in HARMLESS])
def test_an_addition_or_a_rewording_passes(document, today, path, value):
    later = changed(document, path, value)
    assert later != document
    assert breaks(today, promises(later)) == []


@pytest.mark.parametrize(("schema", "expected"), [("Queue", 1), ("Batch", 1), ("Result", 0)])
def test_a_new_required_field_breaks_requests_alone(document, today, schema, expected):
    later = changed(document, field(f"{schema} colour"), TEXT)
    later = changed(later, f"{SCHEMAS} {schema} required", plus("colour"))
    assert breaks(today, promises(later)) == [f"{schema} colour: new, and required"] * expected


def test_a_refresh_records_an_addition_and_then_refuses_to_drop_it(document, today, tmp_path):
    file = tmp_path / "snapshot.json"
    file.write_text(json.dumps(today))
    snapshot.refresh(changed(document, field("Queue colour"), TEXT), file)
    with pytest.raises(SystemExit, match="Queue colour: removed"):
        snapshot.refresh(document, file)
    assert snapshot.read(file) == today | {"Queue colour": {"is": ["string"]}}
