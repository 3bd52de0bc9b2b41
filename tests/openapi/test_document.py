"""The document is complete, and true of real requests and answers."""

import functools

import jsonschema_rs
import pytest

from service.openapi.tree import walk
from tests.openapi.samples import QUEUE, QUICK_REQUESTS, REQUESTS
from tests.service.models import ENDLESS
from tests.service.processes import serve

JSON = "application/json"
REFUSED_BY_THE_SCHEMA = [
    {"arrivals": {"rate": 1}, "service": {"mean": 1}},
    QUEUE | {"server": 2},
    QUEUE | {"servers": 0},
    QUEUE | {"service": {"mean": 1, "phases": 2}},
    QUEUE | {"service": {"type": "schedule", "starts": [0], "rates": [1]}},
    QUEUE | {"discipline": "fifo"},
]


def routes(document):
    return {
        (verb.upper(), path): route
        for path, item in document["paths"].items()
        for verb, route in item.items()
    }


@pytest.fixture(scope="module")
def faults(document):
    """What is wrong with a value under a reference. Here a field that is not declared is wrong."""
    closed = {
        name: schema | {"additionalProperties": False} if "properties" in schema else schema
        for name, schema in document["components"]["schemas"].items()
    }

    @functools.cache
    def validator(reference):
        schema = {"$ref": reference, "components": {"schemas": closed}}
        return jsonschema_rs.Draft202012Validator(schema)

    return lambda schema, value: [
        (error.instance_path, error.message[-200:])
        for error in validator(schema["$ref"]).iter_errors(value)
    ]


@pytest.fixture(scope="module")
def call(service, document, faults):
    """Make a call, and hold its status, headers and body to the document."""

    def checked(verb, path, job_id="", to=service, **options):
        response = to.http.request(verb, path.format(id=job_id), **options)
        declared = routes(document)[verb, path]["responses"][str(response.status_code)]
        for name, header in declared.get("headers", {}).items():
            assert name in response.headers or not header["required"], name
        if response.content:
            media_type = response.headers["content-type"].partition(";")[0]
            schema = declared["content"][media_type]["schema"]
            assert "json" not in media_type or not faults(schema, response.json()), options
        return response

    return checked


def test_the_service_serves_this_document(service, document):
    assert service.http.get("/openapi.json").json() == document


def test_everything_is_described(document):
    described = {}
    for name, schema in document["components"]["schemas"].items():
        described[name] = schema
        described |= {(name, key): field for key, field in schema.get("properties", {}).items()}
    for at, route in routes(document).items():
        assert route["summary"]
        described |= {(at, each["name"]): each for each in route.get("parameters", ())}
        described |= {(at, "body"): route["requestBody"]} if "requestBody" in route else {}
        for status, answer in route["responses"].items():
            described[at, status] = answer
            described |= {
                (at, status, key): each for key, each in answer.get("headers", {}).items()
            }
    assert [place for place, node in described.items() if not node.get("description")] == []


def test_only_a_required_tag_has_a_default_for_generators_to_send(document):
    for name, schema in document["components"]["schemas"].items():
        tags = [schema["properties"][key] for key in schema.get("required", ())]
        defaulted = [node for node in walk(schema) if "default" in node]
        assert all("const" in node and node in tags for node in defaulted), name


def test_every_route_declares_its_jobs_and_errors(document):
    for at, route in routes(document).items():
        answers = route["responses"]
        assert {"403", "500"} <= answers.keys(), at
        for status in answers.keys() & {"202", "429", "503"}:
            assert "Retry-After" in answers[status]["headers"], at
        if "requestBody" in route:
            assert "Location" in answers["202"]["headers"], at


def test_real_requests_are_valid(document, faults):
    for operation, body in REQUESTS:
        content = document["paths"][f"/v1/{operation}"]["post"]["requestBody"]["content"]
        if JSON in content:
            assert not faults(content[JSON]["schema"], body), body


@pytest.mark.parametrize("model", REFUSED_BY_THE_SCHEMA)
def test_the_document_and_the_service_refuse_alike(call, faults, model):
    assert faults({"$ref": "#/components/schemas/SolveRequest"}, {"model": model})
    assert call("POST", "/v1/solve", json={"model": model}).status_code == 422


def test_real_answers_are_valid_and_have_no_undeclared_field(call):
    for operation, body in QUICK_REQUESTS:
        sent = {"content" if isinstance(body, str) else "json": body}
        response = call("POST", f"/v1/{operation}", headers={"Prefer": "wait=60"}, **sent)
        assert response.status_code == 200, (body, response.text)


def test_a_job_is_as_declared_from_start_to_end(call):
    sweep = {"solve": {"model": QUEUE}, "vary": {"/servers": [1, 2]}}
    accepted = call("POST", "/v1/sweep", json=sweep, headers={"Prefer": "respond-async"})
    job = functools.partial(call, path="/v1/jobs/{id}", job_id=accepted.json()["id"])
    assert job("GET", params={"wait": 60}).json()["result"]["rows"]
    assert job("GET", headers={"Accept": "text/csv"}).text.startswith("/servers")
    assert call("GET", "/v1/jobs", params={"limit": 1}).json()["jobs"]
    assert job("POST", path="/v1/jobs/{id}/cancel").json()["status"] == "succeeded"
    assert [job(verb).status_code for verb in ("DELETE", "DELETE", "GET")] == [204, 404, 404]


def test_other_answers_are_as_declared(call, document):
    for path in ("/v1/methods", "/healthz", "/readyz", "/metrics"):
        assert call("GET", path).status_code == 200
    assert call("POST", "/v1/solve", content="{").status_code == 400
    assert call("GET", "/v1/jobs", params={"limit": 0}).status_code == 422
    for verb, path in routes(document):
        assert call(verb, path, "0", headers={"Origin": "null"}).status_code == 403


def test_a_call_that_waits_for_a_cancelled_job_is_answered_as_declared(call):
    submit = functools.partial(call, "POST", "/v1/simulate", json=ENDLESS)
    key = {"Idempotency-Key": "to be cancelled"}
    call("POST", "/v1/jobs/{id}/cancel", submit(headers=key).json()["id"])
    assert submit(headers=key | {"Prefer": "wait=60"}).status_code == 409


def test_keys_and_limits_refuse_as_declared(call, document, tmp_path):
    settings = {
        "SOJOURN_API_KEYS": "known",
        "SOJOURN_MAX_BODY_BYTES": 2000,
        "SOJOURN_RATE_LIMIT_PER_MINUTE": 1,
    }
    with serve(tmp_path, workers=1, **settings) as guarded:
        guarded.ready()
        for (verb, path), route in routes(document).items():
            status = 200 if route.get("security") == [] else 401
            assert call(verb, path, "0", to=guarded).status_code == status
        guarded.http.headers["Authorization"] = "Bearer known"
        answers = [call("POST", "/v1/solve", to=guarded, content=" " * 2001) for _ in range(2)]
        assert [answer.status_code for answer in answers] == [413, 429]
