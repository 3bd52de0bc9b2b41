import json
import re


def test_methods_are_listed_with_their_sources(service):
    methods = {entry["name"]: entry for entry in service.http.get("/v1/methods").json()["methods"]}
    assert methods["erlang_c"]["accuracy"] == methods["mva"]["accuracy"] == "exact"
    assert all(entry[key] for entry in methods.values() for key in ("needs", "gives", "literature"))


def test_the_reference_needs_no_internet(service):
    page = service.http.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert all(path.startswith("/") and service.http.get(path).is_success for path in assets)


def test_every_reference_in_the_document_resolves(service):
    document = service.http.get("/openapi.json").json()
    named = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document)))
    assert {"SolveRequest", "Result", "Job", "Problem"} <= named
    assert named <= document["components"]["schemas"].keys()


def test_every_example_runs(service):
    paths = service.http.get("/openapi.json").json()["paths"]
    posts = {
        path: item["post"] for path, item in paths.items() if "post" in item and "{" not in path
    }
    assert {"/v1/solve", "/v1/simulate"} <= posts.keys()
    for path, post in posts.items():
        media_type, content = next(iter(post["requestBody"]["content"].items()))
        assert content["examples"]
        for example in content["examples"].values():
            body = {"json" if "json" in media_type else "content": example["value"]}
            response = service.http.post(path, **body, headers={"Prefer": "wait=60"})
            assert response.status_code == 200, response.text
