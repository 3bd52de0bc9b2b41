"""A client from a stock generator, openapi-python-client, against the running service."""

import importlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from solvers.operations import OPERATIONS
from tests.docs.pages import blocks
from tests.openapi.samples import QUEUE, QUICK_REQUESTS, REQUESTS
from tests.support import close, solve

GENERATOR = os.environ.get("SOJOURN_TEST_GENERATOR")
PACKAGE = "generated_sojourn"

pytestmark = pytest.mark.skipif(
    not GENERATOR,
    reason="Install openapi-python-client in an environment of its own, and set "
    "SOJOURN_TEST_GENERATOR to the program's path.",
)


@pytest.fixture(scope="module")
def generated(document, tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_text(json.dumps(document))
    # The hooks only format the code.
    (folder / "config.json").write_text('{"post_hooks": []}')
    options = f"--path openapi.json --config config.json --meta none --output-path {PACKAGE}"
    command = [GENERATOR, "generate", "--fail-on-warning", *options.split()]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stdout + run.stderr
    # Generated code needs attrs, which the generator's environment has and ours lacks.
    for package in Path(GENERATOR).resolve().parents[1].glob("lib/*/site-packages/attr*"):
        (folder / package.name).symlink_to(package)
    sys.path.insert(0, str(folder))
    yield lambda module: importlib.import_module(f"{PACKAGE}.{module}")
    sys.path.remove(str(folder))


@pytest.fixture(scope="module")
def models(generated):
    return generated("models")


@pytest.fixture(scope="module")
def call(generated, service):
    client = generated("client").Client(
        service.url, timeout=90, raise_on_unexpected_status=True, httpx_args={"trust_env": False}
    )

    def detailed(operation, *arguments, **options):
        group = "jobs" if "job" in operation else "computations"
        endpoint = generated(f"api.{group}.{operation.replace('/', '_')}")
        return endpoint.sync_detailed(*arguments, client=client, **options)

    with client:
        yield detailed


def poisson_queue(models, **fields):
    times = {"arrivals": models.Exponential(rate=0.5), "service": models.Exponential(mean=1)}
    return models.Queue(**times | fields)


def test_no_route_or_object_is_skipped(document, generated, models):
    for item in document["paths"].values():
        for route in item.values():
            assert generated(f"api.{route['tags'][0].lower()}.{route['operationId']}").sync_detailed
    schemas = document["components"]["schemas"]
    assert {name for name in schemas if "anyOf" not in schemas[name]} <= set(models.__all__)
    assert [name for name in models.__all__ if "Type0" in name or "Additional" in name] == []


def test_a_request_is_sent_as_it_was_written(models):
    """With no default added, and no field lost to the wrong member of a union."""
    for operation, body in REQUESTS:
        if not OPERATIONS[operation].takes_file:
            request = getattr(models, OPERATIONS[operation].request.__name__)
            assert request.from_dict(body).to_dict() == body


def test_solve(call, models):
    model = poisson_queue(
        models, time_unit=models.TimeUnit.MIN, service=models.Erlang(2, mean="60s")
    )
    result = call("solve", body=models.SolveRequest(model)).parsed
    assert result.method.accuracy is models.Accuracy.EXACT
    assert result.system.mean_wait == close(0.75)


def test_the_example_of_the_manual(generated, service, capsys, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    (example,) = blocks("openapi.md", "")
    exec(example.text.replace("http://127.0.0.1:8000", service.url), {})
    assert capsys.readouterr().out == example.text.rpartition("# ")[2]


def test_fields_that_rule_out_a_default(call, models):
    request = models.SimulateRequest(poisson_queue(models, speeds=[1, 2]), duration=100)
    response = call("simulate", body=request, prefer="wait=60")
    assert response.status_code == 200, response.content
    assert response.parsed.run.replications == 10


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_job_is_polled_to_a_result_of_its_own_type(call, generated, models, operation):
    entry = OPERATIONS[operation]
    body = next(body for name, body in QUICK_REQUESTS if name == operation)
    if entry.takes_file:
        request = generated("types").File(io.BytesIO(body.encode()))
    else:
        request = getattr(models, entry.request.__name__).from_dict(body)
    accepted = call(operation, body=request, prefer="respond-async")
    assert accepted.status_code == 202
    assert accepted.headers["Location"] == f"/v1/jobs/{accepted.parsed.id}"
    ended = call("get_job", accepted.parsed.id, wait=60)
    assert ended.parsed.status is models.JobStatus.SUCCEEDED
    assert type(ended.parsed.result).__name__ == entry.result.__name__
    assert ended.parsed.to_dict() == json.loads(ended.content)


def test_the_model_from_a_log_is_solved_as_it_comes(call, generated, models):
    (log,) = OPERATIONS["logs/fit"].examples.values()
    file = generated("types").File(io.BytesIO(log.encode()))
    fitted = call("logs/fit", body=file, servers=2, time_unit=models.TimeUnit.MIN, prefer="wait=60")
    result = call("solve", body=models.SolveRequest(fitted.parsed.model), prefer="wait=60").parsed
    assert (fitted.parsed.time_unit, fitted.parsed.model.servers) == ("min", 2)
    assert result.to_dict() == solve(json.loads(fitted.content)["model"])


def test_an_error_is_a_problem(call, models):
    request = models.SolveRequest.from_dict({"model": QUEUE | {"arrivals": {"rate": 2}}})
    problem = call("solve", body=request).parsed
    assert (problem.status, problem.code) == (422, "unstable")
    assert problem.errors[0].pointer == "/model/servers"
    assert call("get_job", "unknown").parsed.code == "not_found"
