"""The API and a worker apart, with a Redis that fails."""

import signal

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
