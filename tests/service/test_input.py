"""No input hurts: generated requests, large bodies, and names of every kind."""

import json
import resource
import subprocess
import sys

import pytest

from tests.service.models import QUEUE
from tests.service.processes import environment, serve

LARGE = QUEUE | {"service": {"type": "empirical", "values": [0.5, 1.25] * 150_000}}


@pytest.fixture(scope="module")
def frugal(tmp_path_factory):
    limits = {"SOJOURN_MAX_WORK_SECONDS": 0.3, "SOJOURN_MAX_RESULT_BYTES": 100_000}
    with serve(
        tmp_path_factory.mktemp("frugal"), SOJOURN_MAX_BODY_BYTES=3_000_000, **limits
    ) as own:
        yield own.ready()


def test_requests_made_from_the_openapi_document_never_get_a_500(frugal):
    options = "--checks not_a_server_error --phases fuzzing --max-examples 8 --seed 1"
    options += " --suppress-health-check all --generation-database none --request-timeout 60"
    run = subprocess.run(
        [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            f"{frugal.url}/openapi.json",
            *options.split(),
        ],
        cwd=frugal.folder,
        env=environment(no_proxy="*"),
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert run.returncode == 0, run.stdout[-4000:]
    assert frugal.metric('sojourn_requests_total{route="/v1/solve",status="422"}')


def test_a_large_body_is_read_in_another_process(service):
    request = {"model": LARGE | {"servers": "infinite"}}
    for prefer in ("wait=60", "respond-async, wait=60"):
        response = service.http.post("/v1/solve", json=request, headers={"Prefer": prefer})
        assert response.json()["system"]["mean_response_time"] == 0.875
    refused = service.http.post("/v1/solve", json={"model": LARGE | {"server": 1}}).json()
    assert refused["errors"][0]["pointer"] == "/model/server"
    assert any("forkserver" in line for line in service.descendants().values())


@pytest.mark.skipif(sys.platform != "linux", reason="prlimit is Linux's")
def test_an_endless_chunked_body_is_refused_under_a_cap_on_memory(frugal):
    api = frugal.child("service api")
    with open(f"/proc/{api}/statm") as statm:  # noqa: PTH123
        cap = int(statm.read().split()[0]) * resource.getpagesize() + 200_000_000
    before = resource.prlimit(api, resource.RLIMIT_AS, (cap, resource.RLIM_INFINITY))
    try:
        refused = frugal.http.post("/v1/solve", content=(b" " * 10**6 for _ in range(400)))
    finally:
        resource.prlimit(api, resource.RLIMIT_AS, before)
    assert (refused.status_code, refused.json()["code"]) == (413, "too_large")
    assert "SOJOURN_MAX_BODY_BYTES" in refused.json()["detail"]


@pytest.mark.parametrize("prefer", ["", "respond-async, wait=60"])
def test_a_result_past_its_limit_is_refused_by_name(frugal, prefer):
    request = {"model": QUEUE, "state_probabilities": 20_000}
    refused = frugal.http.post("/v1/solve", json=request, headers={"Prefer": prefer})
    assert "SOJOURN_MAX_RESULT_BYTES" in refused.json()["detail"]


@pytest.mark.parametrize("route", ["/v1/solve", "/v1/simulate"])
def test_names_in_any_script_work_in_results_and_pointers(service, route):
    names = ["a/b", "~0", "窓口", "classes", "🙂"]
    stations = [{"name": name, "service": {"mean": 1}} for name in names]
    model = {"kind": "network", "population": 2, "stations": stations}
    body = json.dumps({"model": model}, ensure_ascii=False).encode()
    result = service.http.post(route, content=body, headers={"Prefer": "wait=60"}).json()
    assert list(result["stations"]) == names
    stations[0]["routing"] = {"窓/~": 1}
    refused = service.http.post(route, json={"model": model}).json()
    assert refused["errors"][0]["pointer"] == "/model/stations/0/routing/窓~1~0"
