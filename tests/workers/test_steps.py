"""Late and repeated calls from workers, against a real Redis."""

import json
import ssl
import time

import pytest
import redis

from solvers import operations
from tests.service.models import TINY
from tests.service.processes import Process, Redis, eventually
from workers.broker import celery_app
from workers.record import Submission, record_of
from workers.server_program import server_program
from workers.settings import JobSettings
from workers.steps import Steps
from workers.store import JobStore


@pytest.fixture
def settings(tmp_path):
    with Redis(tmp_path) as server:
        yield JobSettings(redis_url=server.url, lease_seconds=1)


def submit(settings):
    work = operations.prepare("simulate", TINY)
    submission = Submission("simulate", json.dumps(TINY).encode(), TINY, {}, work, "me", None, "")
    job, _ = JobStore(settings).submit(record_of(submission, settings))
    return job.id


def test_a_late_merge_adds_no_rounds(settings):
    job_id, steps = submit(settings), Steps(settings)
    steps.finish(steps.claim(f"{job_id}/0"), "outcome", "0")
    late = steps.claim(f"{job_id}/-1")
    steps.finish(late, "more", "1")
    steps.finish(steps.claim(f"{job_id}/1"), "outcome", "1")
    steps.finish(late, "more", "1")
    assert steps.claim(f"{job_id}/2") is None
    assert steps.claim(f"{job_id}/-1").outcomes == [0, 1]


def test_a_lease_that_lapsed_while_no_one_could_sweep_is_not_taken_away(settings):
    job_id, steps = submit(settings), Steps(settings)
    claim = steps.claim(f"{job_id}/0")
    time.sleep(1.1)
    steps.sweep("worker", 1)
    assert steps.claim(f"{job_id}/0") is None
    assert steps.renew(claim, 0.5)
    assert not redis.Redis.from_url(settings.redis_url).hget("sojourn:counts", "steps_retried")


def test_the_broker_checks_certificates():
    unopened = celery_app("rediss://localhost").connection_for_read()
    assert unopened.ssl["ssl_cert_reqs"] == ssl.CERT_REQUIRED


def test_the_broker_takes_a_password_from_a_socket_url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    options = ["--port", 0, "--unixsocket", folder / "s", "--requirepass", "a/b"]
    with Process([server_program(), *options], folder) as server:
        eventually(lambda: "ready to accept" in server.log.lower())
        with celery_app(f"unix://{folder}/s?password=a%2Fb").connection_for_read() as connection:
            assert connection.channel().client.ping()
