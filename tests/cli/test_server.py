import json
import re
import signal

import pytest

from service.cli import remote
from tests.cli.running import DESK, MODELS, answer, printed, refusal, sojourn, start
from tests.client.proxy import Proxy, answered, passed
from tests.service.processes import eventually, free_port

SHORT = "--seed 5 --customers 2000"


def without_cpu_seconds(value):
    if isinstance(value, dict):
        return {at: without_cpu_seconds(item) for at, item in value.items() if at != "cpu_seconds"}
    return value


@pytest.mark.parametrize(
    "command",
    [
        f"simulate desk.yaml {SHORT} --percentiles 95",
        f"compare desk.yaml faster-desk.yaml {SHORT}",
        "plan desk.yaml --vary servers=1..50 --at-most mean_wait=10s",
        "fit samples.json",
        "replay trace.yaml --paths",
        "replay counter.csv --servers 2 --time-unit min",
        "methods",
    ],
)
def test_a_server_gives_the_same_numbers(command, service):
    here, there = answer(command), answer(f"{command} --url {service.url}")
    assert without_cpu_seconds(here) == without_cpu_seconds(there)


def test_json_and_csv_are_the_bodies_of_the_api(service):
    request = json.loads((MODELS / "shop.json").read_text())
    sweep = {"solve": request, "vary": {"/stations/app/servers": [1, 8]}}
    body = service.http.post("/v1/solve", json=request).content
    headers = {"Accept": "text/csv", "Prefer": "wait=60"}
    table = service.http.post("/v1/sweep", json=sweep, headers=headers).content
    for url in ("", service.url):
        assert sojourn("solve shop.json --json", SOJOURN_URL=url).stdout_bytes == body + b"\n"
        assert sojourn("sweep - --csv", sweep, SOJOURN_URL=url).stdout_bytes == table


def test_a_server_refuses_in_the_same_words(service):
    overloaded = DESK.replace("servers: 10", "servers: 5")
    for command, read in (("solve -", str), ("solve - --json", json.loads)):
        there = refusal(command, overloaded, SOJOURN_URL=service.url)
        assert read(there) == read(refusal(command, overloaded))


def test_the_key_comes_from_the_environment(service):
    said = refusal(f"solve desk.yaml --url {service.url}", SOJOURN_API_KEY="caf\N{EURO SIGN}")
    assert "SOJOURN_API_KEY" in said


def test_a_server_that_is_not_there_is_said_in_one_line(monkeypatch):
    monkeypatch.setattr("sojourn_client._link.FIRST_CONTACT_SECONDS", 0)
    url = f"http://127.0.0.1:{free_port()}"
    (line,) = refusal("solve desk.yaml", SOJOURN_URL=url).splitlines()
    assert line.startswith(f"sojourn: No answer from {url}")
    assert printed("solve desk.yaml --url ''", SOJOURN_URL=url).startswith("Exact")


def test_a_wrong_path_is_quoted_as_it_was_asked_for(service):
    assert 'nothing at "/v1/v1/solve"' in refusal(f"solve desk.yaml --url {service.url}/v1")


def test_a_delay_is_explained_once_and_a_job_that_is_left_behind_is_named(service, monkeypatch):
    def down(seconds):
        problem = json.dumps({"code": "unavailable", "detail": "Redis is down."})
        return answered(503, problem, Retry_After=seconds)

    monkeypatch.setattr(remote, "LONG_PAUSE_SECONDS", 0.01)
    with Proxy(service.port) as proxy:
        proxy.faults = [passed, down("0.01"), down("0.01"), down("600")]
        said = refusal(f"simulate desk.yaml {SHORT} --url {proxy.url}")
    delay, ending = (line for line in said.splitlines() if line.startswith("sojourn: "))
    assert re.fullmatch(r"sojourn: Trying again in .* s: Redis is down\.", delay)
    assert service.job(re.search(r"/v1/jobs/(\w+)", ending)[1])["operation"] == "simulate"


@pytest.mark.parametrize(
    ("number", "said"), [(signal.SIGINT, b"sojourn: Interrupted.\n"), (signal.SIGTERM, b"")]
)
def test_to_stop_the_command_cancels_the_job(service, number, said):
    def jobs(status):
        return {job["id"] for job in service.http.get(f"/v1/jobs?status={status}").json()["jobs"]}

    before = jobs("running") | jobs("queued")
    with start(f"simulate desk.yaml --customers 3e8 --url {service.url}") as command:
        try:
            (job,) = eventually(lambda: jobs("running") - before)
        finally:
            command.send_signal(number)
        assert command.communicate(timeout=30) == (b"", said)
    assert (command.returncode, service.job(job)["status"]) == (128 + number, "cancelled")


def test_a_closed_pipe_ends_it_quietly(service):
    with start(f"solve desk.yaml --url {service.url}") as command:
        command.stdout.close()
        assert (command.stderr.read(), command.wait(30)) == (b"", 141)
