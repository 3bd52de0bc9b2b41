"""What heavy use does to a service's instant answers, its memory and Redis. All on loopback."""

import contextlib
import http.client
import json
import resource
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

from benchmarks.harness import Lab
from tests.service.models import ENDLESS_PAIR, QUEUE, TINY
from tests.service.processes import Api

POLLS, REQUESTS, VALUES = 1000, 100_000, 3_000_000
SOLVE = json.dumps({"model": QUEUE})


def timer(service: Api) -> Callable[[], float]:
    """Times one instant answer, in milliseconds, on a connection that stays open."""
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"))

    def once() -> float:
        began = time.perf_counter()
        connection.request("POST", "/v1/solve", SOLVE.encode())
        response = connection.getresponse()
        assert response.read()
        assert response.status == 200
        return 1000 * (time.perf_counter() - began)

    return once


def long_polls(service: Api) -> None:
    def median() -> float:
        once = timer(service)
        return statistics.median(once() for _ in range(2000))

    running = service.under_way(service.submit("/v1/simulate", ENDLESS_PAIR | {"replications": 1}))
    alone = median()
    with contextlib.ExitStack() as stack:
        for _ in range(POLLS):
            poll = stack.enter_context(socket.create_connection(("127.0.0.1", service.port)))
            poll.sendall(
                f"GET /v1/jobs/{running}?wait=60 HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
            )
        time.sleep(1)
        print(f"Median answer: {alone:.2f} ms alone, {median():.2f} ms beside {POLLS} long polls")
        service.http.delete(f"/v1/jobs/{running}")


def small_job(service: Api) -> None:
    huge = service.under_way(service.submit("/v1/simulate", ENDLESS_PAIR | {"replications": 4}))
    began = time.perf_counter()
    assert service.job(service.submit("/v1/simulate", TINY), wait=30)["status"] == "succeeded"
    print(f"A small job beside a huge one: {time.perf_counter() - began:.2f} s to its result")
    service.http.delete(f"/v1/jobs/{huge}")


def large_body(service: Api) -> None:
    values = [0.5 + index % 1000 / 1000 for index in range(VALUES)]
    model = QUEUE | {"servers": "infinite", "service": {"type": "empirical", "values": values}}
    (body := service.folder / "large.json").write_text(json.dumps({"model": model}))
    command = ["curl", "-sfo", "/dev/null", "--noproxy", "*", "--data-binary", f"@{body}"]
    once, slowest = timer(service), 0.0
    with subprocess.Popen([*command, "--max-time", "100", f"{service.url}/v1/solve"]) as upload:
        while upload.poll() is None:
            slowest = max(slowest, once())
    assert upload.returncode == 0
    print(f"Slowest answer beside a body of {body.stat().st_size / 1e6:.0f} MB: {slowest:.0f} ms")


def memory(service: Api) -> None:
    def megabytes() -> float:
        command = ["ps", "-o", "rss=", "-p", str(service.child("service api"))]
        return int(subprocess.check_output(command)) / 1000

    once, before = timer(service), megabytes()
    for _ in range(REQUESTS):
        once()
    print(f"The API's memory over {REQUESTS:,} answers: {before:.0f} MB to {megabytes():.0f} MB")


def redis_work(service: Api) -> None:
    store = service.embedded_redis()
    job_id = service.submit("/v1/simulate", TINY | {"replications": 100, "customers": 4_000_000})
    parts = int(store.hget(f"sojourn:job:{job_id}", "parts"))
    before = store.info()
    service.numbers(job_id)
    after = store.info()

    def each(*names: str) -> float:
        return sum(after[name] - before[name] for name in names) / parts

    print(
        f"For each of {parts} parts, Redis: {each('total_reads_processed'):.0f} round trips, "
        f"{each('total_commands_processed'):.0f} commands, "
        f"{1000 * each('used_cpu_sys', 'used_cpu_user'):.1f} ms of processor time"
    )


def main() -> None:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 4 * POLLS), most_files))
    with Lab(sys.executable) as lab:
        for measure in (long_polls, small_job, large_body, memory, redis_work):
            measure(lab.service(workers=2).ready())


if __name__ == "__main__":
    main()
