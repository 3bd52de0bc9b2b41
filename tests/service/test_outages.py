"""The API and a worker apart, with a Redis that fails."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis

from tests.service.models import ENDLESS, MEDIUM, QUEUE, TINY, closed_network
from tests.service.processes import SOJOURN, Api, Process, Redis, eventually


@pytest.fixture
def store(tmp_path):
    with Redis(tmp_path) as running:
        yield running


@pytest.fixture
def api(store, tmp_path):
    with Api([*SOJOURN, "api", "--port", 0, "--redis-url", store.url], tmp_path) as running:
        yield running


def worker(store):
    return Process([*SOJOURN, "worker", "--workers", 2, "--redis-url", store.url], store.folder)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_without_redis_instant_answers_go_on(store, api, how):
    eventually(lambda: "No warm worker" in api.http.get("/readyz").json()["detail"], seconds=300)
    store.popen.send_signal(how)
    for model in (QUEUE, closed_network(10, 3)):
        assert api.http.post("/v1/solve", json={"model": model}).status_code == 200
    refused = api.http.post("/v1/simulate", json=TINY, timeout=2)
    assert (refused.status_code, refused.json()["code"]) == (503, "unavailable")
    assert "Retry-After" in refused.headers
    assert api.http.get("/healthz").status_code == 200
    assert "Redis" in api.http.get("/readyz", timeout=2).json()["detail"]


def test_a_worker_outlives_redis_with_one_slot_busy_and_one_free(store, api):
    with worker(store) as pool:
        running = api.under_way(api.ready().submit("/v1/simulate", ENDLESS))
        store.stop(signal.SIGKILL)
        eventually(lambda: "Connection to broker lost" in pool.log)
        store.start()
        assert api.job(api.submit("/v1/simulate", TINY), wait=30)["status"] == "succeeded"
        before = api.job(running)["progress"]
        eventually(lambda: api.job(running)["progress"] > before)
        assert pool.popen.poll() is None
        # The sweeps that announce the worker go on too.
        redis.Redis.from_url(store.url).delete("sojourn:workers")
        eventually(lambda: api.http.get("/readyz").is_success)


def test_a_lost_message_is_sent_again_and_a_repeated_one_changes_nothing(store, api, service):
    client = redis.Redis.from_url(store.url)
    lost = api.submit("/v1/simulate", TINY)
    eventually(lambda: client.delete("sojourn:steps"))
    repeated = api.submit("/v1/simulate", MEDIUM)
    eventually(lambda: client.llen("sojourn:steps"))
    client.lpush("sojourn:steps", *client.lrange("sojourn:steps", 0, -1))
    with worker(store):
        assert api.numbers(lost) == service.numbers(service.submit("/v1/simulate", TINY))
        assert api.numbers(repeated) == service.numbers(service.submit("/v1/simulate", MEDIUM))


def test_a_full_redis_refuses_jobs_and_then_takes_them_again(store, api):
    client = redis.Redis.from_url(store.url)
    with worker(store):
        accepted = api.under_way(api.ready().submit("/v1/simulate", MEDIUM))
        client.config_set("maxmemory", 1)
        assert api.http.post("/v1/solve", json={"model": QUEUE}).status_code == 200
        assert api.http.post("/v1/simulate", json=TINY, timeout=2).status_code == 503
        assert "out of memory" in api.http.get("/readyz").json()["detail"]
        time.sleep(2)
        client.config_set("maxmemory", 0)
        assert api.ready().job(accepted, wait=60)["status"] == "succeeded"


def test_work_goes_on_after_redis_was_frozen(store, api):
    with worker(store):
        accepted = api.under_way(api.ready().submit("/v1/simulate", MEDIUM))
        store.popen.send_signal(signal.SIGSTOP)
        time.sleep(6)
        store.popen.send_signal(signal.SIGCONT)
        assert api.ready().job(accepted, wait=60)["status"] == "succeeded"
        assert api.job(api.submit("/v1/simulate", TINY), wait=30)["status"] == "succeeded"


def test_two_apis_and_two_workers_are_one_service(store, api):
    command = [*SOJOURN, "api", "--port", 0, "--redis-url", store.url]
    with Api(command, store.folder) as other, worker(store), worker(store):
        eventually(lambda: other.metric("sojourn_workers") == 2, seconds=300)
        key = {"Idempotency-Key": "once"}
        job_id = api.submit("/v1/simulate", ENDLESS | {"replications": 4}, **key)
        assert other.submit("/v1/simulate", ENDLESS | {"replications": 4}, **key) == job_id
        eventually(lambda: other.metric("sojourn_steps_running") == 4)
        with ThreadPoolExecutor() as threads:
            poll = threads.submit(api.job, job_id, 60)
            time.sleep(0.3)
            other.http.post(f"/v1/jobs/{job_id}/cancel")
            assert poll.result(timeout=3)["status"] == "cancelled"
        assert other.numbers(api.submit("/v1/simulate", TINY))
        for each, submitted in (api, 2), (other, 1):
            assert each.metric("sojourn_jobs_submitted_total") == 2
            assert each.metric('sojourn_jobs_ended_total{status="cancelled"}') == 1
            requests = 'sojourn_requests_total{route="/v1/simulate",status="202"}'
            assert each.metric(requests) == submitted
