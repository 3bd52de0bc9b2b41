"""The commands and variables of the Dockerfile and of compose, run without Docker."""

import contextlib
import json
import re
import shutil
import subprocess
import sys

import pytest
import yaml

from tests.service.models import MEDIUM
from tests.service.processes import ROOT, SOJOURN, Api, Process, environment, eventually, free_port

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_redis_is_not_published_and_workers_can_scale():
    assert "ports" not in SERVICES["redis"]
    assert not {"ports", "container_name"} & SERVICES["worker"].keys()


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_the_stack_runs_a_job_through_a_restart_of_redis(tmp_path):
    redis_port, api_port = free_port(), free_port()

    def start(kind, name):
        # Only addresses change: loopback and free ports stand in for compose's network.
        program, *arguments = SERVICES[name]["command"]
        assert program == "sojourn"
        variables = {
            variable: (value or "").replace("redis:6379", f"127.0.0.1:{redis_port}")
            for variable, value in SERVICES[name]["environment"].items()
        }
        return kind([*SOJOURN, *arguments], tmp_path, SOJOURN_PORT=api_port, **variables)

    def run_from_dockerfile(instruction):
        _, *arguments = json.loads(re.search(rf'{instruction} (\["python".*\])', DOCKERFILE)[1])
        variables = environment(SOJOURN_PORT=api_port)
        return subprocess.run([sys.executable, *arguments], env=variables, capture_output=True)

    assert run_from_dockerfile("RUN").returncode == 0
    assert run_from_dockerfile("CMD").returncode != 0
    with contextlib.ExitStack() as stack:
        command = [*SERVICES["redis"]["command"], "--bind", "127.0.0.1", "--port", redis_port]
        store = stack.enter_context(Process(command, tmp_path))
        api = stack.enter_context(start(Api, "api"))
        for _ in range(2):
            stack.enter_context(start(Process, "worker"))
        result = api.numbers(job_id := api.ready().submit("/v1/simulate", MEDIUM))
        assert run_from_dockerfile("CMD").returncode == 0

        store.popen.kill()
        store.popen.wait()
        store.start()
        eventually(lambda: api.job(job_id)["status"] == "succeeded")
        assert api.numbers(job_id) == result
