"""What the service adds to the frameworks under it. These peers compute nothing."""

import gc
import http.client
import json
import sys
import time
from collections.abc import Callable
from typing import Any

from benchmarks.flood import flood
from benchmarks.harness import PEERS, Comparison, Lab, Peer, Sample
from benchmarks.peers.bare_celery import application
from tests.service.processes import Process, eventually, free_port

FLOOD_SECONDS = 2.0
JOBS = 200
_QUEUE = {"kind": "queue", "service": {"mean": 1}, "servers": 10}
BODIES = [
    json.dumps({"model": _QUEUE | {"arrivals": {"rate": 5 + step / 250}}}).encode()
    for step in range(1000)
]


def _flooded(port: int) -> Sample:
    return Sample(*flood(port, "/v1/solve", BODIES, FLOOD_SECONDS), answer=0)


def _instant(lab: Lab, seed: int) -> Sample:
    return _flooded(lab.service().port)


def _bare_route(lab: Lab, seed: int) -> Sample:
    def start() -> int:
        port = free_port()
        server = Process([sys.executable, PEERS / "bare_fastapi.py", port], lab.folder())
        lab.callback(server.stop)
        eventually(lambda: "Uvicorn running" in server.log)
        return port

    return _flooded(lab.once("FastAPI", start))


def _one_after_another(round_trip: Callable[[int], object]) -> Sample:
    round_trip(0)
    began = time.perf_counter()
    for number in range(JOBS):
        round_trip(number)
    return Sample(JOBS, time.perf_counter() - began, answer=0)


def _tiny_jobs(lab: Lab, seed: int) -> Sample:
    connection = http.client.HTTPConnection("127.0.0.1", lab.service().port)

    def round_trip(number: int) -> None:
        connection.request("POST", "/v1/solve", BODIES[number], {"Prefer": "respond-async"})
        connection.request("GET", f"/v1/jobs/{json.load(connection.getresponse())['id']}?wait=9")
        assert json.load(connection.getresponse())["status"] == "succeeded"

    return _one_after_another(round_trip)


def _bare_tasks(lab: Lab, seed: int) -> Sample:
    def start() -> Any:
        url = f"redis+socket://{lab.service().redis_socket}?virtual_host=1"
        worker = Process([sys.executable, PEERS / "bare_celery.py", url], lab.folder())
        lab.callback(worker.stop)
        # Celery talks to Redis as it drops a result, so that must happen while Redis is up.
        lab.callback(gc.collect)
        return application(url).tasks["echo"]

    task = lab.once("Celery", start)

    def round_trip(number: int) -> None:
        assert task.delay(number).get(timeout=30) == number

    return _one_after_another(round_trip)


COMPARISONS = (
    Comparison("M/M/c over HTTP", "requests", _instant, [Peer("bare FastAPI", _bare_route, 0.7)]),
    Comparison(
        "A tiny job, by long poll", "jobs", _tiny_jobs, [Peer("bare Celery", _bare_tasks, 0.5)]
    ),
)
