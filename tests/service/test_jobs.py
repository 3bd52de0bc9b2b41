import contextlib
import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from solvers import operations
from tests.service.models import ENDLESS, ENDLESS_PAIR, MEDIUM, QUEUE, TINY, closed_network
from tests.service.processes import eventually, serve


def test_cheap_work_answers_at_once(service):
    for model in (QUEUE, closed_network(100, 5)):
        response = service.http.post("/v1/solve", json={"model": model})
        assert response.status_code == 200
        assert response.json() == operations.run("solve", {"model": model})


def test_a_simulation_is_a_job_that_expires_in_a_week(service):
    response = service.http.post("/v1/simulate", json=TINY)
    assert response.status_code == 202
    assert response.headers["Location"] == f"/v1/jobs/{response.json()['id']}"
    assert int(response.headers["Retry-After"]) > 0
    assert (response.json()["status"], response.json()["progress"]) == ("queued", 0)

    job = service.job(response.json()["id"], wait=30)
    assert (job["operation"], job["status"], job["progress"]) == ("simulate", "succeeded", 1)
    created, started, finished, expires = (
        datetime.fromisoformat(job[f"{moment}_at"])
        for moment in ("created", "started", "finished", "expires")
    )
    assert created <= started <= finished == expires - timedelta(days=7)


def test_a_job_holds_exactly_the_direct_answer(service):
    request = {"model": QUEUE, "percentiles": [95]}
    job_id = service.submit("/v1/solve", request, Prefer="respond-async")
    assert service.job(job_id, 30)["result"] == service.http.post("/v1/solve", json=request).json()


def test_prefer_wait_gives_the_result_or_else_the_job(service):
    response = service.http.post("/v1/simulate", json=TINY, headers={"Prefer": "wait=30"})
    assert response.status_code == 200
    assert (
        response.json() == service.http.get(response.headers["Content-Location"]).json()["result"]
    )

    job_id = service.submit("/v1/simulate", ENDLESS_PAIR, Prefer="wait=1")
    assert service.http.delete(f"/v1/jobs/{job_id}").status_code == 204


def test_a_big_population_is_a_job_that_reports_progress(service):
    job_id = service.submit("/v1/solve", {"model": closed_network(50_000_000, 50)})
    result = service.job(service.under_way(job_id), wait=100)["result"]
    assert result["system"]["throughput"] == pytest.approx(50_000_000 / 50_000_049, rel=1e-9)


@pytest.mark.parametrize(("method", "suffix"), [("POST", "/cancel"), ("DELETE", "")])
def test_stopping_a_job_frees_its_workers(service, method, suffix):
    job_id = service.under_way(service.submit("/v1/simulate", ENDLESS_PAIR))
    waiting = service.submit("/v1/simulate", ENDLESS)
    assert service.job(waiting, wait=0.5)["status"] == "queued"
    assert service.http.request(method, f"/v1/jobs/{job_id}{suffix}").is_success
    eventually(lambda: service.job(waiting)["status"] == "running", seconds=2)
    assert service.job(job_id)["status"] == ("cancelled" if suffix else 404)


def test_cancelling_wakes_those_who_wait(service):
    key = {"Idempotency-Key": "to be cancelled"}
    job_id = service.submit("/v1/simulate", ENDLESS_PAIR, **key)
    with ThreadPoolExecutor() as threads:
        poll = threads.submit(service.job, job_id, 60)
        held = threads.submit(
            service.http.post,
            "/v1/simulate",
            json=ENDLESS_PAIR,
            headers=key | {"Prefer": "wait=60"},
        )
        time.sleep(0.5)
        service.http.post(f"/v1/jobs/{job_id}/cancel")
        assert poll.result(timeout=3)["status"] == "cancelled"
        assert held.result(timeout=3).json()["code"] == "cancelled"


def test_cancelling_a_finished_job_keeps_its_result(service):
    job = service.job(service.submit("/v1/simulate", TINY), wait=30)
    assert service.http.post(f"/v1/jobs/{job['id']}/cancel").json() == job


def test_a_small_job_overtakes_one_of_many_parts(service):
    huge = service.under_way(service.submit("/v1/simulate", MEDIUM | {"replications": 900}))
    assert service.job(service.submit("/v1/simulate", TINY), wait=10)["status"] == "succeeded"
    assert service.job(huge)["status"] == "running"


def test_an_idempotency_key_names_one_job(service):
    request, key = {"model": QUEUE, "customers": 1000}, {"Idempotency-Key": "order 66"}
    with ThreadPoolExecutor() as threads:
        ids = set(threads.map(lambda _: service.submit("/v1/simulate", request, **key), range(8)))
    (job_id,) = ids
    respelt = json.dumps(request, indent=2, sort_keys=True)
    assert service.http.post("/v1/simulate", content=respelt, headers=key).json()["id"] == job_id

    other = service.http.post("/v1/simulate", json=TINY, headers=key)
    assert (other.status_code, other.json()["code"]) == (422, "invalid_request")
    service.http.delete(f"/v1/jobs/{job_id}")
    assert service.submit("/v1/simulate", TINY, **key) != job_id


def test_the_listing_pages_from_the_newest(service):
    ids = [service.submit("/v1/simulate", TINY) for _ in range(5)]
    for job_id in ids:
        service.job(job_id, wait=30)
    cancelled = service.submit("/v1/simulate", ENDLESS_PAIR)
    service.http.post(f"/v1/jobs/{cancelled}/cancel")

    def listed(path):
        while path:
            page = service.http.get(path).json()
            assert len(page["jobs"]) <= 2
            yield from (job["id"] for job in page["jobs"])
            path = page["next"]

    everything = list(listed("/v1/jobs?limit=2"))
    assert everything[:6] == [cancelled, *reversed(ids)]
    assert len(set(everything)) == len(everything)
    assert list(listed("/v1/jobs?limit=2&status=succeeded"))[:5] == ids[::-1]


def test_a_drawn_seed_serves_every_part_and_is_returned(service):
    request = {"model": QUEUE, "replications": 8, "customers": 4_000_000}
    assert operations.prepare("simulate", request).parts > 1
    first = service.numbers(service.submit("/v1/simulate", request))
    again = operations.run("simulate", request | {"seed": first["run"]["seed"]})
    assert again["system"] == first["system"]


def test_a_job_adds_rounds_until_it_is_precise_enough(service):
    for customers in (10_000, 2_000_000):
        target = {"measure": "/system/mean_wait", "relative": 5 / customers**0.5}
        request = {"model": QUEUE, "seed": 3, "customers": customers, "precision": target}
        result = service.numbers(service.submit("/v1/simulate", request))
        assert result["run"]["replications"] > 10
        assert result["system"] == operations.run("simulate", request)["system"]


def test_limits_keys_and_expiry(tmp_path):
    settings = {
        "SOJOURN_JOB_TTL_SECONDS": 1,
        "SOJOURN_MAX_UNFINISHED_JOBS": 1,
        "SOJOURN_MAX_BODY_BYTES": 2000,
        "SOJOURN_API_KEYS": "first, second",
    }
    with serve(tmp_path, **settings) as service:
        http = service.ready().http
        for headers in ({}, {"Authorization": "Bearer third"}):
            refused = http.post("/v1/solve", json={"model": QUEUE}, headers=headers)
            assert (refused.status_code, refused.json()["code"]) == (401, "unauthorized")
        http.headers["Authorization"] = "Bearer first"

        for body in (b" " * 3000, iter([b" " * 1500] * 2)):
            refused = http.post("/v1/solve", content=body)
            assert (refused.status_code, refused.json()["code"]) == (413, "too_large")

        job_id = service.submit("/v1/simulate", ENDLESS_PAIR, **{"Idempotency-Key": "k"})
        full = http.post("/v1/simulate", json=TINY)
        assert (full.status_code, full.json()["code"]) == (429, "queue_full")
        assert "Retry-After" in full.headers

        other = {"Authorization": "Bearer second"}
        assert http.get("/v1/jobs", headers=other).json()["jobs"] == []
        assert http.delete(f"/v1/jobs/{job_id}", headers=other).status_code == 404

        time.sleep(1.2)
        assert http.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
        eventually(lambda: service.job(job_id)["status"] == 404)
        assert http.get("/v1/jobs").json() == {"jobs": [], "next": None}
        store = service.embedded_redis()
        eventually(lambda: not store.keys("sojourn:job*") + store.keys("sojourn:idem*"))


def test_long_polls_share_one_subscription_and_all_wake(service):
    store = service.embedded_redis()
    job_id = service.under_way(service.submit("/v1/simulate", ENDLESS))
    address = "127.0.0.1", int(service.url.rpartition(":")[2])
    with contextlib.ExitStack() as stack:
        polls = [stack.enter_context(socket.create_connection(address, 4)) for _ in range(300)]
        for poll in polls:
            poll.sendall(
                f"GET /v1/jobs/{job_id}?wait=60 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
            )
        assert service.http.post("/v1/solve", json={"model": QUEUE}).status_code == 200
        assert store.pubsub_numsub("sojourn:ended") == [(b"sojourn:ended", 1)]
        assert store.info()["connected_clients"] < 60
        service.http.post(f"/v1/jobs/{job_id}/cancel")
        assert all(poll.recv(12) == b"HTTP/1.1 200" for poll in polls)


@pytest.mark.parametrize("points", [3, 2500])
def test_a_finished_sweep_comes_as_csv(service, points):
    request = {"solve": {"model": QUEUE}, "vary": {"/servers": list(range(10, 10 + points))}}
    job_id = service.submit("/v1/sweep", request, Prefer="respond-async")
    table = service.http.get(f"/v1/jobs/{job_id}?wait=60", headers={"Accept": "text/csv"})
    assert table.headers["Content-Type"].startswith("text/csv")
    assert len(table.text.splitlines()) == 1 + points
