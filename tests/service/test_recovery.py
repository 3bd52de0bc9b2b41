"""An accepted job ends exactly once, with the numbers of an undisturbed run."""

import contextlib
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.models import ENDLESS, ENDLESS_PAIR, MEDIUM, TINY
from tests.service.processes import eventually, serve


@pytest.fixture(scope="module")
def undisturbed(service):
    return service.numbers(service.submit("/v1/simulate", MEDIUM))


def pool_of(service):
    _, *pool = (pid for pid, line in service.descendants().items() if "service worker" in line)
    return pool


def kill(pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def test_everything_killed_just_after_the_202(tmp_path, undisturbed):
    with serve(tmp_path) as first:
        family = [first.ready().popen.pid, *first.descendants()]
        job_id = first.submit("/v1/simulate", MEDIUM)
        kill(family)
    with serve(tmp_path) as second:
        assert second.ready().numbers(job_id) == undisturbed
        assert second.metric('sojourn_jobs_ended_total{status="succeeded"}') == 1


def test_finished_parts_are_kept_when_the_pool_is_killed(tmp_path, undisturbed):
    with serve(tmp_path, SOJOURN_LEASE_SECONDS=2) as own:
        job_id, store = own.ready().submit("/v1/simulate", MEDIUM), own.embedded_redis()
        outcomes = f"sojourn:job:{job_id}:outcomes"
        before = eventually(lambda: store.hlen(outcomes) >= 3 and store.hgetall(outcomes))
        kill(pool_of(own))
        after = eventually(
            lambda: store.hlen(outcomes) > len(before) + 3 and store.hgetall(outcomes)
        )
        # Each outcome holds its processor time, so one that was run again would differ.
        assert before.items() <= after.items()
        assert own.numbers(job_id) == undisturbed
        assert 1 <= own.metric("sojourn_steps_retried_total") <= 3


def test_a_part_that_keeps_killing_its_process_fails_its_job_alone(tmp_path):
    with serve(tmp_path, workers=1, SOJOURN_LEASE_SECONDS=1) as own:
        job_id = own.under_way(own.ready().submit("/v1/simulate", ENDLESS))
        while (job := own.job(job_id, wait=0.7))["status"] == "running":
            if own.metric("sojourn_steps_running"):
                kill(pool_of(own))
        assert job["status"] == "failed"
        assert "died 5 times" in job["error"]["detail"]
        assert own.job(own.submit("/v1/simulate", TINY), wait=30)["status"] == "succeeded"


GREEDY = {
    "model": {
        "kind": "queue",
        "arrivals": {"rate": 2},
        "service": {"mean": 1},
        "discipline": "lcfs",
    },
    "duration": 1_800_000,
    "warmup": 0,
}


@pytest.mark.parametrize(
    ("setting", "value", "request_"),
    [("SOJOURN_MAX_PART_SECONDS", 1, ENDLESS), ("SOJOURN_MAX_PART_BYTES", 380_000_000, GREEDY)],
)
def test_a_part_past_a_limit_fails_its_job_alone(tmp_path, setting, value, request_):
    with serve(tmp_path, workers=1, **{setting: value}) as own:
        held = own.ready().http.post("/v1/simulate", json=request_, headers={"Prefer": "wait=60"})
        assert (held.status_code, held.json()["code"]) == (422, "too_large")
        assert setting in held.json()["detail"]
        for _ in range(4):
            assert own.job(own.submit("/v1/simulate", TINY), wait=30)["status"] == "succeeded"


def test_sigterm_answers_long_polls_and_hands_long_parts_back(tmp_path):
    with serve(tmp_path, SOJOURN_LEASE_SECONDS=3600) as first, ThreadPoolExecutor() as threads:
        job_id = first.ready().submit("/v1/simulate", ENDLESS)
        poll = threads.submit(first.job, job_id, 100)
        first.under_way(job_id)
        assert first.stop() == 0
        assert poll.result(timeout=1)["status"] == "running"
    # Its lease would last an hour, had it not been handed back.
    with serve(tmp_path) as second:
        before = second.ready().job(job_id)["progress"]
        eventually(lambda: second.job(job_id)["progress"] > before, seconds=60)
        assert second.metric("sojourn_steps_retried_total") == 0


def test_a_small_job_runs_while_huge_ones_hold_every_slot(service):
    huge = [service.submit("/v1/simulate", ENDLESS_PAIR) for _ in range(3)]
    service.under_way(huge[0])
    assert service.job(service.submit("/v1/simulate", TINY), wait=10)["status"] == "succeeded"
    assert [service.job(job_id)["status"] for job_id in huge] == ["running", "queued", "queued"]


def test_cancelling_deleting_and_expiry_leave_no_keys(tmp_path):
    with serve(tmp_path, SOJOURN_JOB_TTL_SECONDS=1) as own:
        own.ready()
        cancelled, deleted, parked, _ = (
            own.submit("/v1/simulate", request, **{"Idempotency-Key": str(number)})
            for number, request in enumerate(
                [MEDIUM | {"replications": 900}, ENDLESS_PAIR, ENDLESS, TINY]
            )
        )
        own.http.post(f"/v1/jobs/{own.under_way(cancelled)}/cancel")
        own.http.delete(f"/v1/jobs/{parked}")
        own.http.delete(f"/v1/jobs/{own.under_way(deleted)}")
        lasting = {"sequence", "counts", "workers", "slots", "taken_up_to"}
        allowed = {f"sojourn:{name}" for name in lasting} | {"_kombu.binding.sojourn:steps"}
        store = own.embedded_redis()
        eventually(lambda: {key.decode() for key in store.scan_iter()} <= allowed)
