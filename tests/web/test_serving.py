"""How the page and its files are served."""

import re

from tests.web.figures import DESK


def test_the_policy_allows_only_the_services_own_files(service):
    policy = service.http.get("/").headers["content-security-policy"]
    sources = {name: rest for name, *rest in map(str.split, policy.split(";"))}
    assert sources["default-src"] == sources["frame-ancestors"] == ["'none'"]
    assert sources["script-src"] == sources["connect-src"] == ["'self'"]
    assert "unsafe" not in policy


def test_a_missing_file_is_a_problem_document(service):
    response = service.http.get("/web/missing.js")
    assert (response.status_code, response.json()["code"]) == (404, "not_found")


def test_the_script_for_charts_loads_once_and_only_when_needed(fresh):
    def loads():
        return sum(request.url.endswith("plotly.min.js") for request in fresh.requests)

    fresh.run({"model": {"kind": "queue"}})
    assert loads() == 0
    fresh.run(DESK)
    assert fresh.page.locator(".chart").count() == 3
    assert loads() == 1


def test_it_works_behind_a_path_prefix(fresh, service):
    fresh.page.route(
        re.compile("/tools/queues/"),
        lambda route: route.continue_(url=route.request.url.replace("/tools/queues", "")),
    )
    fresh.open(service.url + "/tools/queues/")
    fresh.run(DESK)
    assert "±" in fresh.listed("By simulation")["Mean wait"]
    assert fresh.url + "v1/solve" in fresh.code("By formula", "curl")
    fresh.button("Share").click()
    assert fresh.field("Text to copy").input_value().startswith(fresh.url + "#")
