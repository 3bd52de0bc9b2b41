import asyncio
import json
import pickle
import signal
import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest

import service.problems  # noqa: F401 (it defines codes, and imports the rest)
from sojourn_client import AsyncClient, Client, SojournError, _link, errors
from solvers.model.errors import SojournError as ServiceError
from tests.client.proxy import answered, cut_short, lost, passed
from tests.service.models import ENDLESS, QUEUE, TINY
from tests.service.processes import SOJOURN, Api, eventually, free_port

KEY = "a-key-to-keep-secret"
PAGE = "<html><head><title>502 Bad\n Gateway</title></head><body>nginx</body></html>"


def problem(status, code, **headers):
    return answered(
        status, json.dumps({"status": status, "code": code, "detail": "Why"}), **headers
    )


def submitted(service):
    return service.metric("sojourn_jobs_submitted_total")


def descendants(kind):
    return [kind, *(found for child in kind.__subclasses__() for found in descendants(child))]


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(_link, "FIRST_PAUSE_SECONDS", 0.005)
    monkeypatch.setattr(_link, "FIRST_CONTACT_SECONDS", 0.1)


@pytest.fixture(scope="module")
def guarded(service, tmp_path_factory):
    """A second API for the same workers, with a key and low limits."""
    store = f"unix://{service.redis_socket}"
    command = [*SOJOURN, "api", "--port", free_port(), "--redis-url", store]
    limits = {"SOJOURN_API_KEYS": KEY, "SOJOURN_RATE_LIMIT_PER_MINUTE": 60}
    limits["SOJOURN_MAX_BODY_BYTES"] = 100_000
    with Api(command, tmp_path_factory.mktemp("guarded"), **limits) as api:
        yield api


def test_every_code_of_the_service_has_a_class_that_pickles():
    ours = {kind.code: kind for kind in SojournError.__subclasses__()}
    theirs = {kind.code for kind in descendants(ServiceError)}
    assert ours.keys() - theirs == {"unreachable", "unexpected_response", "timed_out"}
    assert theirs <= ours.keys()
    for kind in ours.values():
        error = kind("Why", {"status": 422, "errors": [{"pointer": "/a", "detail": "No"}]})
        error.job, error.job_id = threading.Lock(), "id"
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy)) == (kind, "Why")
        assert vars(copy) == vars(error) | {"job": None}


def test_a_lost_answer_makes_no_second_job(connect, proxy, service):
    client, before = connect(proxy.url), submitted(service)
    proxy.faults = [lost, cut_short, passed, lost, answered(502, PAGE), cut_short]
    assert client.run("simulate", TINY)["run"]["seed"] == 1
    assert submitted(service) == before + 1
    client.solve(QUEUE)
    keys = [seen.headers["Idempotency-Key"] for seen in proxy.seen if seen.method == "POST"]
    assert keys[0] == keys[1] == keys[2] != keys[3]


def test_a_deletion_whose_answer_is_lost_succeeds(connect, proxy, service):
    job = connect(proxy.url).submit("solve", {"model": QUEUE})
    proxy.faults = [lost]
    job.delete()
    assert service.job(job.id)["code"] == "not_found"


def test_retry_after_is_waited_for(connect, proxy):
    proxy.faults = [problem(503, "unavailable", Retry_After="0.2")]
    assert connect(proxy.url).solve(QUEUE)["method"]["name"] == "erlang_c"
    assert proxy.seen[1].at - proxy.seen[0].at >= 0.2


def test_a_wait_past_the_bound_is_left_to_the_caller(connect, proxy):
    client = connect(proxy.url)
    behind = {"Date": formatdate(0, usegmt=True), "Retry_After": formatdate(90, usegmt=True)}
    ahead = {"Retry_After": formatdate(time.time() + 3600, usegmt=True)}
    for headers, timeout, wait in (
        (behind, None, 90),
        (ahead, None, pytest.approx(3600, abs=30)),
        ({"Retry_After": "30"}, 10, 30),
    ):
        proxy.faults = [problem(429, "queue_full", **headers)]
        with pytest.raises(errors.QueueFull) as caught:
            client.solve(QUEUE, timeout=timeout)
        assert caught.value.retry_after == wait


def test_retries_end_and_the_error_keeps_the_job(connect, proxy):
    proxy.faults = [passed, *[problem(503, "unavailable", Retry_After="soon")] * 100]
    with pytest.raises(errors.Unavailable) as caught:
        connect(proxy.url, retry_seconds=0.1).run("simulate", TINY)
    assert 3 <= len(proxy.seen) <= 8
    assert caught.value.job.operation == "simulate"


@pytest.mark.parametrize(
    ("fault", "kind", "code", "status", "words"),
    [
        (problem(422, "too_new"), SojournError, "too_new", 422, "Why"),
        (problem(500, "internal_error"), errors.InternalError, "internal_error", 500, "Why"),
        (answered(500, PAGE), errors.UnexpectedResponse, None, 500, r"\(502 Bad Gateway\)"),
        (answered(200, "Sign in"), errors.UnexpectedResponse, None, 200, "Sign in"),
        (answered(202, "{}"), errors.UnexpectedResponse, None, 202, "Check the URL"),
        (answered(301, Location="/moved"), errors.UnexpectedResponse, None, 301, "/moved"),
        (answered(400, f"Bearer {KEY}"), errors.UnexpectedResponse, None, 400, r"Bearer \*\*\*"),
    ],
)
def test_a_strange_answer_is_a_clear_error_at_once(proxy, fault, kind, code, status, words):
    proxy.faults = [fault]
    with Client(proxy.url, api_key=KEY) as client, pytest.raises(kind, match=words) as caught:
        client.solve(QUEUE)
    error = caught.value
    assert (type(error), error.code, error.status) == (kind, code or kind.code, status)
    assert len(proxy.seen) == 1


def test_a_service_that_never_answered_is_given_up_early(connect, caplog):
    caplog.set_level("INFO", "sojourn_client")
    url = f"127.0.0.1:{free_port()}"
    client = connect(f"http://me:hidden@{url}", api_key=KEY)
    with pytest.raises(errors.Unreachable, match=f"from http://{url} ") as caught:
        client.solve(QUEUE)
    assert len(caplog.records) <= 6
    shown = "".join([*traceback.format_exception(caught.value), repr(client), repr(caught.value)])
    assert KEY not in shown
    assert "hidden" not in shown


def test_a_silent_service_times_out(connect, proxy, monkeypatch):
    monkeypatch.setattr(_link, "GRACE_SECONDS", 0.05)
    proxy.faults = [lambda handler: handler.rfile.read(1)]
    with pytest.raises(errors.TimedOut, match="did not answer"):
        connect(proxy.url).solve(QUEUE, timeout=0.05)


def test_an_address_or_key_that_cannot_work_is_refused_at_once():
    assert Client("http://[::1]:8000/a/").url == "http://[::1]:8000/a"
    for url in (
        "localhost:8000",
        "http://",
        "http://[",
        "http://a..b",
        "http://a:80000/",
        "ftp://a",
    ):
        with pytest.raises(errors.Unreachable, match="must look like"):
            Client(url)
    with pytest.raises(errors.Unauthorized, match=r"^The API key has a character"):
        Client(api_key=f"{KEY}\nmore")


@pytest.mark.parametrize("requests_before", [0, 1], ids=["while it submits", "while it polls"])
def test_cancelling_a_task_cancels_its_job(proxy, service, requests_before):
    reached, before = threading.Event(), submitted(service)

    def held(handler):
        if handler.command == "POST":
            handler.forward()
        reached.set()
        handler.rfile.read(1)

    async def cancelled():
        async with AsyncClient(proxy.url) as client:
            task = asyncio.create_task(client.run("simulate", ENDLESS))
            await asyncio.to_thread(reached.wait, 30)
            task.cancel()
            with pytest.raises(asyncio.CancelledError):
                await task

    proxy.faults = [*[passed] * requests_before, held]
    asyncio.run(cancelled())
    assert submitted(service) == before + 1
    assert service.http.get("/v1/jobs").json()["jobs"][0]["status"] == "cancelled"


def test_the_address_and_the_key_come_from_the_environment(connect, guarded, proxy, monkeypatch):
    assert connect().url == "http://127.0.0.1:8000"
    monkeypatch.setenv("SOJOURN_URL", guarded.url)
    monkeypatch.setenv("SOJOURN_API_KEY", f"{KEY}\n")
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.server_port}")
    monkeypatch.setenv("no_proxy", "")
    assert connect().methods()
    with pytest.raises(errors.Unauthorized):
        connect(api_key="").methods()
    assert not proxy.seen


def test_waiting_survives_a_restart_of_the_api(guarded, monkeypatch):
    monkeypatch.setattr(_link, "LONGEST_PAUSE_SECONDS", 0.1)

    async def wait_in_a_task(job_id, shares):
        async with AsyncClient(guarded.url, api_key=KEY) as client:
            await (await client.job(job_id)).result(progress=shares.append, timeout=60)

    with Client(guarded.url, api_key=KEY) as client, ThreadPoolExecutor() as threads:
        job, shares = client.submit("simulate", ENDLESS), []
        waiting = [
            threads.submit(job.result, timeout=60),
            threads.submit(asyncio.run, wait_in_a_task(job.id, shares)),
        ]
        eventually(lambda: shares)
        guarded.stop(signal.SIGKILL)
        with pytest.raises(errors.Unreachable):
            client.health()
        guarded.start()
        client.cancel_job(job.id)
        assert [type(each.exception()) for each in waiting] == [errors.Cancelled] * 2


def test_a_body_that_is_refused_while_it_is_sent_is_not_taken_for_an_outage(connect, guarded):
    with pytest.raises(errors.TooLarge) as caught:
        connect(guarded.url, api_key=KEY).logs_fit(b"1\n" * 10_000_000)
    assert caught.value.status == 413


def test_a_real_rate_limit_is_waited_out(guarded):
    def exhaust(client):
        for _ in range(1000):
            client.solve(QUEUE)

    with Client(guarded.url, api_key=KEY, retry_seconds=0) as hasty:
        with pytest.raises(errors.RateLimited) as caught:
            exhaust(hasty)
        assert caught.value.retry_after == 1
    with Client(guarded.url, api_key=KEY) as client:
        assert client.solve(QUEUE)["method"]["name"] == "erlang_c"
