import json

import pytest

from tests.service.models import QUEUE

GOOD = json.dumps({"model": QUEUE})


def problem(response, status, code):
    document = response.json()
    assert response.headers["Content-Type"] == "application/problem+json"
    assert (response.status_code, document["status"], document["code"]) == (status, status, code)
    assert {"type", "title", "detail"} <= document.keys()
    assert len(response.content) < 10_000
    return document


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("", "empty"),
        ('{"model": \n{,}}', "line 2, column 2"),
        (GOOD.replace("9", "NaN"), "NaN"),
        (GOOD.replace("9", "9" * 5000), "digits"),
        (GOOD.replace('"servers"', '"servers": 1, "servers"'), "twice"),
        ("[" * 100_000, "nested"),
        (b'{"model": "caf\xe9"}', "UTF-8"),
    ],
    ids=range(7),
)
def test_a_body_that_is_not_json(service, body, words):
    response = service.http.post("/v1/solve", content=body)
    assert words in problem(response, 400, "invalid_json")["detail"]


@pytest.mark.parametrize(
    ("old", "new", "pointer"),
    [
        ("9", "1e999", "/model/arrivals/rate"),
        ("9", "1e-320", "/model/arrivals/rate"),
        ("9", "9" * 400, "/model/arrivals/rate"),
        ("9", "true", "/model/arrivals/rate"),
        ("9", '"%s"' % ("x" * 100_000), "/model/arrivals/rate"),
        ("10", "10.5", "/model/servers"),
        ("10", "9" * 400, "/model/servers"),
        ('"queue"', r'"\ud800"', "/model/kind"),
        ('"servers"', r'"\ud800"', "/model"),
        ('"servers"', '"a/b~"', "/model/a~1b~0"),
        (GOOD, "[]", ""),
    ],
    ids=range(11),
)
@pytest.mark.parametrize("route", ["/v1/solve", "/v1/simulate"])
def test_a_bad_value_is_refused_at_once_with_its_pointer(service, route, old, new, pointer):
    response = service.http.post(route, content=GOOD.replace(old, new))
    assert problem(response, 422, "invalid_request")["errors"][0]["pointer"] == pointer


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_json_as_people_send_it(service, encoding):
    body = GOOD.replace("10", "10.0").encode(encoding)
    as_curl_does = {"Content-Type": "application/x-www-form-urlencoded"}
    response = service.http.post("/v1/solve", content=body, headers=as_curl_does)
    assert response.json()["system"]["utilization"] == 0.9


@pytest.mark.parametrize("route", ["/v1/solve", "/v1/simulate"])
def test_overload_says_how_many_servers_would_do(service, route):
    response = service.http.post(route, json={"model": QUEUE | {"arrivals": {"rate": 12}}})
    assert "at least 13 servers" in problem(response, 422, "unstable")["detail"]


def test_unknown_paths_jobs_and_verbs(service):
    problem(service.http.get("/v1/nothing"), 404, "not_found")
    problem(service.http.get("/v1/jobs/abc123"), 404, "not_found")
    problem(service.http.post("/v1/jobs/abc:open/cancel"), 404, "not_found")
    problem(service.http.get("/v1/solve"), 405, "method_not_allowed")
    assert service.http.put("/v1/jobs/abc").headers["Allow"] == "GET, DELETE"
    assert service.http.head("/readyz").status_code == 200


def test_no_parameter_is_ignored(service):
    def detail(response):
        return problem(response, 422, "invalid_request")["detail"]

    assert 'mean "limit"' in detail(service.http.get("/v1/jobs?limt=3"))
    assert "wait" in detail(service.http.get("/v1/jobs/abc?wait=soon"))
    assert "Prefer" in detail(service.http.post("/v1/solve?wait=3", content=GOOD))
    assert "seconds" in detail(
        service.http.post("/v1/solve", content=GOOD, headers={"Prefer": "wait=soon"})
    )
