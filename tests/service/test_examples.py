"""The scripts in examples/ do what they say."""

import re
import subprocess
import sys

from tests.service.processes import ROOT, environment


def output(*command):
    return subprocess.check_output(command, env=environment(no_proxy="*"), text=True, timeout=100)


def test_the_script_on_measured_times(service, tmp_path):
    (arrivals := tmp_path / "arrivals.csv").write_text("second\n0\n2\n2\n5\n8\n")
    (services := tmp_path / "services.csv").write_text("1\n5\n")
    printed = output(
        *(sys.executable, ROOT / "examples" / "solve_and_simulate.py", "--url", service.url),
        *("--arrivals", arrivals, "--services", services, "--servers", "1", "2"),
    )
    assert "at least 2 servers" in printed
    assert re.search(r"utilization +0\.7500 +0\.7[45]\d\d ±", printed)


def load(url):
    script = [sys.executable, ROOT / "examples" / "load.py", "--url", url]
    options = ["--rate", "40", "--seconds", "1", "--jobs", "0.4"]
    return subprocess.run(
        script + options, env=environment(no_proxy="*"), text=True, capture_output=True, timeout=60
    )


def test_the_load_script_times_both_kinds_of_call_and_leaves_no_job_behind(service):
    before = service.http.get("/v1/jobs").json()
    ended = load(service.url)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    for kind in ("instant", "job"):
        assert re.search(rf"^{kind} +[1-9]\d* +0( +[\d.]+){{5}}$", ended.stdout, re.M)
    assert service.http.get("/v1/jobs").json()["jobs"][:1] == before["jobs"][:1]


def test_the_load_script_counts_errors_by_cause(service):
    ended = load(f"{service.url}/elsewhere")
    assert ended.returncode == 1
    assert re.search(r"^\d+ x 404 not_found$", ended.stdout, re.M)
