"""Real Sojourn and Redis processes on loopback, for the tests to drive over HTTP."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import redis

from workers.server_program import server_program

ROOT = Path(__file__).parents[2]
SOJOURN = [sys.executable, "-m", "service"]


def eventually(condition, seconds=30):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"not true within {seconds} s"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**variables):
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("SOJOURN_") or name == "SOJOURN_CACHE_DIR"
    }
    path = os.pathsep.join(map(str, (ROOT, ROOT / "client")))
    return kept | {"PYTHONPATH": path} | {name: str(v) for name, v in variables.items()}


def process_table():
    """Parent and command line by process id, without the zombies."""
    listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,stat=,args="], text=True)
    rows = (line.split(None, 3) for line in listing.splitlines())
    return {int(row[0]): (int(row[1]), row[-1]) for row in rows if not row[2].startswith("Z")}


class Process:
    def __init__(self, command, folder, **variables):
        self.command, self.folder, self.variables = [str(w) for w in command], folder, variables
        self.start()

    def start(self):
        self.log_path = self.folder / f"{time.monotonic_ns()}.log"
        with self.log_path.open("w") as log:
            self.popen = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=environment(**self.variables),
                stdout=log,
                stderr=log,
            )

    @property
    def log(self):
        return self.log_path.read_text()

    def descendants(self):
        """Command lines by process id, parents before their children."""
        table, found = process_table(), {self.popen.pid: ""}
        while more := {p: c for p, (up, c) in table.items() if up in found and p not in found}:
            found |= more
        del found[self.popen.pid]
        return found

    def child(self, word):
        return next(pid for pid, command in self.descendants().items() if word in command)

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.popen.wait(30)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if self.popen.poll() is None:
            for pid in [self.popen.pid, *self.descendants()]:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            self.popen.wait()
        print(self.log)


class Api(Process):
    """`sojourn serve` or `sojourn api`, with a client for it."""

    def start(self):
        super().start()
        self.url = eventually(lambda: re.search(r"on (http://[\d.:]+\d)", self.log))[1]
        self.port = int(self.url.rpartition(":")[2])
        self.redis_socket = self.folder / "sojourn-data" / "redis.sock"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)

    def ready(self):
        def answers():
            with contextlib.suppress(httpx.TransportError):
                return self.http.get("/readyz").status_code == 200

        eventually(answers, seconds=300)
        return self

    def submit(self, route, request, **headers):
        response = self.http.post(route, json=request, headers=headers)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, wait=0):
        return self.http.get(f"/v1/jobs/{job_id}", params={"wait": wait}).json()

    def delete_jobs(self):
        while jobs := self.http.get("/v1/jobs").json()["jobs"]:
            for job in jobs:
                assert self.http.delete(f"/v1/jobs/{job['id']}").status_code in (204, 404)

    def embedded_redis(self):
        return redis.Redis(unix_socket_path=str(self.redis_socket))

    def metric(self, series):
        lines = self.http.get("/metrics").text.splitlines()
        return next(float(line.split()[-1]) for line in lines if line.startswith(series + " "))

    def under_way(self, job_id):
        eventually(lambda: 0 < self.job(job_id)["progress"] < 1)
        return job_id

    def numbers(self, job_id):
        """The result of a simulation, without what depends on the machine."""
        job = self.job(job_id, wait=100)
        assert job["status"] == "succeeded", job
        del job["result"]["run"]["cpu_seconds"]
        return job["result"]


def serve(folder, workers=2, **variables):
    return Api([*SOJOURN, "serve", "--port", 0, "--workers", workers], folder, **variables)


class Redis(Process):
    """A server apart from Sojourn, which a test may kill, freeze and start again."""

    def __init__(self, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--appendonly", "yes", "--appendfsync", "always"]
        super().__init__([server_program(), "--port", port, *options], folder)

    def start(self):
        super().start()
        eventually(lambda: "Ready to accept" in self.log)
