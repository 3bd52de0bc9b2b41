"""`sojourn serve` as a supervisor."""

import os
import re
import signal
import subprocess

import pytest

from tests.service.models import ENDLESS_PAIR, MEDIUM, QUEUE, TINY
from tests.service.processes import SOJOURN, environment, eventually, process_table, serve


def complaint(folder, *arguments, **variables):
    run = subprocess.run(
        [*SOJOURN, *arguments],
        cwd=folder,
        env=environment(**variables),
        capture_output=True,
        text=True,
        timeout=30,
    )
    assert run.returncode == 1
    (line,) = run.stderr.splitlines()
    return line


def test_what_stops_a_start_is_said_in_one_line(service, tmp_path):
    assert "--port" in complaint(tmp_path, "serve", "--port", service.url.rpartition(":")[2])
    assert "another Sojourn" in complaint(service.folder, "serve", "--port", "0")
    assert "--redis-url" in complaint(tmp_path, "worker")
    assert "--redis-url" in complaint(tmp_path, "api", "--redis-url", "localhost:6379")
    assert "SOJOURN_WORKERS" in complaint(tmp_path, "serve", SOJOURN_WORKERS="many")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_is_left_behind(tmp_path, how):
    # A path this long and odd cannot hold the socket.
    with serve(tmp_path, SOJOURN_DATA_DIR=tmp_path / ("my jobs #" * 15)) as service:
        service.under_way(service.ready().submit("/v1/simulate", ENDLESS_PAIR))
        family = service.descendants().keys()
        assert len(family) >= 5
        assert service.stop(how) == (-how if how == signal.SIGKILL else 0)
        eventually(lambda: not family & process_table().keys(), 15 * (how == signal.SIGKILL))


def test_jobs_survive_a_restart_and_a_change_of_workers(service, tmp_path):
    undisturbed = service.numbers(service.submit("/v1/simulate", MEDIUM))
    with serve(tmp_path, workers=1) as first:
        finished = first.job(first.ready().submit("/v1/simulate", TINY), wait=30)
        unfinished = first.under_way(first.submit("/v1/simulate", MEDIUM))
        first.stop()
    with serve(tmp_path, workers=3) as second:
        assert second.ready().job(finished["id"]) == finished
        assert second.numbers(unfinished) == undisturbed
        assert second.job(unfinished)["finished_at"] > second.job(finished["id"])["finished_at"]


def test_a_child_that_dies_is_replaced_and_its_job_goes_on(service, tmp_path):
    undisturbed = service.numbers(service.submit("/v1/simulate", MEDIUM))
    with serve(tmp_path, SOJOURN_LEASE_SECONDS=2) as own:
        job_id = own.under_way(own.ready().submit("/v1/simulate", MEDIUM))
        victims = [own.child(word) for word in ("service worker", "service api", "redis.sock")]
        for pid in victims:
            os.kill(pid, signal.SIGKILL)
        assert own.ready().numbers(job_id) == undisturbed
        assert own.log.count("restarting") == 3


def test_closed_forms_answer_during_the_first_compile_which_shows_its_progress(tmp_path):
    with serve(tmp_path, SOJOURN_CACHE_DIR=tmp_path / "kernels") as service:
        assert service.http.post("/v1/solve", json={"model": QUEUE}).status_code == 200
        eventually(lambda: "Compiling kernels" in service.log)
        assert re.search(r"compiling \(\d+% done\)", service.http.get("/readyz").json()["detail"])
        compilers = [p for p, line in service.descendants().items() if "compile_for" in line]
        assert compilers
        # A compiler ends with its parent, however that ends.
        service.stop(signal.SIGKILL)
        eventually(lambda: not process_table().keys() & compilers)
