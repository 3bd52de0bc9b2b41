import asyncio
import csv
import inspect
import io
import math
import signal
from fractions import Fraction
from types import MappingProxyType

import httpx
import numpy as np
import pytest

from sojourn_client import AsyncClient, AsyncJob, Client, Job, errors
from solvers import operations
from tests.client import typed_dicts
from tests.service.models import ENDLESS, QUEUE, TINY

LOG = b"came,took\n0,3\n1,2\n9,1\n"
COLUMNS = {"arrival": "came", "service": "took"}
DAY = {"interval": 60, "volumes": [100, 0], "service": {"mean": 3}, "servers": 7}
PLACE = {"service": {"mean": 1}, "capacity": 1}
DEADLOCKING = {
    "kind": "network",
    "blocking": "after_service",
    "stations": [
        PLACE | {"name": "a", "arrivals": {"rate": 1}, "routing": {"b": 1}},
        PLACE | {"name": "b", "routing": {"a": 0.5}},
    ],
}
DESK = {"name": "desk", "service_times": [3, 2]}
REQUESTS = {
    "solve": {"model": QUEUE, "percentiles": [95]},
    "simulate": TINY,
    "compare": {"models": {"z": QUEUE, "a": QUEUE | {"servers": 11}}, "seed": 1, "customers": 500},
    "replay": {"arrival_times": [0, 1], "stations": [DESK]},
    "sweep": {"solve": {"model": QUEUE}, "vary": {"/servers": [9, 10]}},
    "plan": next(iter(operations.OPERATIONS["plan"].examples.values())),
    "staffing": DAY,
    "fit": {"samples": [1, 2, 4]},
    "logs/fit": {"file": LOG, "arrival": "came"},
    "logs/replay": {"file": LOG, "servers": 1, **COLUMNS},
}


def repeatable(value):
    if not isinstance(value, dict):
        return value
    return {key: repeatable(item) for key, item in value.items() if key != "cpu_seconds"}


@pytest.mark.parametrize("operation", operations.OPERATIONS)
def test_each_computation_returns_the_body_of_its_route(client, service, operation):
    request, shares = REQUESTS[operation], []
    result = getattr(client, operation.replace("/", "_"))(**request, progress=shares.append)
    query = {name: value for name, value in request.items() if name != "file"}
    body = {"content": LOG, "params": query} if "file" in request else {"json": request}
    direct = service.http.post(f"/v1/{operation}", headers={"Prefer": "wait=60"}, **body)
    assert direct.status_code == 200
    assert repeatable(result) == repeatable(direct.json())
    assert shares[-1] == 1


def test_the_other_routes(client):
    assert client.methods() == operations.methods()
    assert (client.health(), client.readiness()) == ({"status": "alive"}, {"status": "ready"})
    assert "sojourn_redis_up 1" in client.metrics()
    assert "/v1/solve" in client.openapi()["paths"]


def test_a_log_is_a_path_or_bytes_or_a_file(client, tmp_path):
    (path := tmp_path / "log.csv").write_bytes(LOG)
    for file in (path, str(path), LOG, io.BytesIO(LOG)):
        result = client.logs_replay(file, servers=np.int64(1), timezone=None, **COLUMNS)
        assert result["system"]["mean_wait"] == pytest.approx(2 / 3)
    for file in (io.StringIO(LOG.decode()), LOG.decode(), None):
        with pytest.raises(errors.InvalidRequest, match=r"^/file: .* bytes"):
            client.logs_replay(file)


def test_a_table_comes_as_csv_at_once_or_from_a_job(client):
    text = client.csv("staffing", DAY)
    assert [row["volume"] for row in csv.DictReader(io.StringIO(text))] == ["100.0", "0.0"]
    job = client.submit("staffing", DAY)
    assert (job.csv(), job.status) == (text, "succeeded")
    verified = client.csv("staffing", DAY | {"verify": {"replications": 2}})
    assert "simulated_mean_wait" in verified.splitlines()[0]
    with pytest.raises(errors.InvalidRequest, match="solve is not a table"):
        client.csv("solve", {"model": QUEUE})


def test_a_handle_can_be_had_again_from_its_id(client):
    job = client.submit("solve", {"model": QUEUE})
    assert job.result() == client.job(job.id).result() == client.solve(QUEUE)
    assert (job.operation, job.status, job.progress) == ("solve", "succeeded", 1)
    assert job.cancel().status == "succeeded"
    job.delete()
    for call in (job.refresh, job.result, job.delete, lambda: client.job("../methods")):
        with pytest.raises(errors.NotFound):
            call()


def test_a_key_of_the_callers_gives_the_same_job_again(client):
    first, second = (client.submit("simulate", TINY, idempotency_key="night") for _ in range(2))
    assert first.id == second.id
    with pytest.raises(errors.InvalidRequest):
        client.submit("simulate", TINY | {"seed": 2}, idempotency_key="night")
    with pytest.raises(errors.InvalidRequest, match="ASCII"):
        client.submit("simulate", TINY, idempotency_key="nuit d'été")
    client.delete_job(first.id)


def test_jobs_are_listed_across_pages_and_under_a_prefix(connect, proxy):
    client = connect(proxy.url + "/")
    made = [client.submit("solve", {"model": QUEUE}) for _ in range(3)]
    results = [job.result() for job in made]
    listed = list(client.jobs(status="succeeded", page_size=2))
    assert [job.id for job in listed[:3]] == [job.id for job in reversed(made)]
    assert {job.status for job in listed} == {"succeeded"}
    assert listed[0].result() == results[-1]


def test_the_error_of_a_job_is_raised(client):
    with pytest.raises(errors.Deadlock) as caught:
        client.simulate(DEADLOCKING, seed=1)
    assert (caught.value.status, caught.value.job.status) == (422, "failed")
    assert caught.value.problem == client.job(caught.value.job_id).document["error"]


def test_a_timeout_leaves_the_job_running_and_keeps_its_handle(client):
    with pytest.raises(errors.TimedOut, match=r"after 0\.1 s") as caught:
        client.run("simulate", ENDLESS, timeout=0.1)
    job = client.job(caught.value.job.id)
    assert job.status in ("queued", "running")
    assert client.cancel_job(job.id).status == "cancelled"
    with pytest.raises(errors.Cancelled):
        job.result()


def test_progress_is_reported_under_way_and_a_callback_that_raises_cancels(client):
    def watch(share):
        if 0 < share < 1:
            raise LookupError

    with pytest.raises(LookupError):
        client.run("simulate", ENDLESS, progress=watch, timeout=30)
    assert next(iter(client.jobs())).status == "cancelled"


def test_a_callback_that_fails_in_another_call_cancels_too(client, service):
    with Client(service.url) as other, pytest.raises(errors.NotFound) as caught:
        client.run("simulate", ENDLESS, progress=lambda share: other.job("absent"), timeout=30)
    assert caught.value.job is None
    assert next(iter(client.jobs())).status == "cancelled"


def test_a_callback_that_would_never_run_is_refused_before_anything_is_sent(connect, proxy):
    for progress in (asyncio.sleep, True):
        with pytest.raises(TypeError, match="plain function"):
            connect(proxy.url).run("simulate", TINY, progress=progress)
    assert not proxy.seen


def test_ctrl_c_cancels_the_job_of_a_plain_call_but_not_a_submitted_one(service):
    def interrupt(share):
        signal.default_int_handler(signal.SIGINT, None)

    with Client(service.url) as client:
        with pytest.raises(KeyboardInterrupt):
            client.run("simulate", ENDLESS, progress=interrupt)
        assert next(client.jobs()).status == "cancelled"
        job = client.submit("simulate", ENDLESS)
        with pytest.raises(KeyboardInterrupt):
            job.result(progress=interrupt)
        assert job.refresh().status in ("queued", "running")
        job.delete()


def test_numpy_values_and_other_containers_are_sent_as_plain_ones(client):
    model = QUEUE | {"servers": np.int64(10), "service": {"mean": np.float32(1)}}
    sent = client.solve(
        MappingProxyType(model),
        percentiles=np.array([50.0, 95.0]),
        thresholds=(Fraction(1, 2), np.longdouble(1)),
    )
    assert sent == client.solve(QUEUE, percentiles=[50, 95], thresholds=[0.5, 1])
    assert client.fit(range(1, 4))["mean"] == client.fit({"a": 1, "b": 3}.values())["mean"] == 2


CYCLE = []
CYCLE.append(CYCLE)


@pytest.mark.parametrize(
    ("request_", "pointer", "words"),
    [
        ({"samples": np.array([1, np.nan])}, "/samples/1", "nan, and every number must be finite"),
        ({"vary": {"/servers": [math.inf]}}, "/vary/~1servers/0", "must be finite"),
        ({"samples": np.array([3], "timedelta64[ns]")}, "/samples", "a unit of its own"),
        ({"samples": {1, 2}}, "/samples", "cannot hold a set"),
        ({"samples": CYCLE}, "", "holds itself"),
    ],
)
def test_what_json_cannot_hold_is_refused_before_it_is_sent(proxy, request_, pointer, words):
    with Client(proxy.url) as client, pytest.raises(errors.InvalidRequest, match=words) as caught:
        client.run("fit", request_)
    assert (caught.value.errors[0]["pointer"], caught.value.status) == (pointer, None)
    assert not proxy.seen


def test_a_field_that_the_client_does_not_know_is_left_to_the_service(client):
    with pytest.raises(errors.InvalidRequest, match='Did you mean "percentiles"') as caught:
        client.solve(QUEUE, percentile=[95])
    assert (caught.value.errors[0]["pointer"], caught.value.status) == ("/percentile", 422)


def test_an_http_client_of_the_callers_is_used_and_left_open(service):
    async def answer():
        async with httpx.AsyncClient(headers={"Origin": "null"}, trust_env=False) as http:
            async with AsyncClient(service.url, http_client=http) as client:
                with pytest.raises(errors.Forbidden):
                    await client.solve(QUEUE)
            return http.is_closed

    assert not asyncio.run(answer())
    with httpx.Client(headers={"Origin": "null"}, trust_env=False) as http:
        with Client(service.url, http_client=http) as client, pytest.raises(errors.Forbidden):
            client.solve(QUEUE)
        assert not http.is_closed


@pytest.mark.parametrize(("blocking", "twin"), [(Client, AsyncClient), (Job, AsyncJob)])
def test_the_two_clients_have_the_same_methods(blocking, twin):
    def signatures(kind):
        return {
            name.replace("aclose", "close"): str(inspect.signature(method)).replace("Async", "")
            for name, method in inspect.getmembers(kind, inspect.isfunction)
            if not name.startswith("_")
        }

    assert signatures(blocking) == signatures(twin)


def test_the_types_are_those_of_the_openapi_document(service):
    document = service.http.get("/openapi.json").json()
    for path, source in typed_dicts.current_modules(document).items():
        assert path.read_text(encoding="utf-8") == source, "Run python -m tests.client.typed_dicts"
