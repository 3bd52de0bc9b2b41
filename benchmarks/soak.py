"""Jobs under seeded random kills: none may be lost, doubled or changed. All on loopback."""

import argparse
import contextlib
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import httpx

from solvers import operations
from tests.service.processes import Api, serve

VICTIMS = ("pool process", "worker", "API", "Redis", "all")
AT_ONCE = 12
LONGEST_SECONDS = 900


def request_for(number: int) -> dict[str, Any]:
    """One job in ten has several parts."""
    model = {"kind": "queue", "arrivals": {"rate": 0.8}, "service": {"mean": 1}}
    customers = 20_000 if number % 10 else 10_000_000
    return {"model": model, "seed": number, "customers": customers, "warmup": 1000}


def kill(service: Api, victim: str, chance: random.Random) -> None:
    family = service.descendants()
    worker = [pid for pid, line in family.items() if "service worker" in line]
    targets = {
        "pool process": chance.sample(worker[1:], min(1, len(worker[1:]))),
        "worker": worker,
        "API": [pid for pid, line in family.items() if "service api" in line],
        "Redis": [pid for pid, line in family.items() if "redis.sock" in line],
        "all": list(family),
    }
    for pid in targets[victim]:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def soak(folder: Path, jobs: int, kills: int, seed: int) -> Counter[str]:
    """The kills by victim, and the jobs by what became of them."""
    chance, tally = random.Random(seed), Counter[str]()
    victims = [VICTIMS[turn % len(VICTIMS)] for turn in range(kills)]
    chance.shuffle(victims)
    kill_after = dict(zip(chance.sample(range(jobs), kills), victims, strict=True))
    deadline = time.monotonic() + LONGEST_SECONDS

    def insist(method: str, path: str, **options: Any) -> httpx.Response:
        while time.monotonic() < deadline:
            with contextlib.suppress(httpx.TransportError):
                if (response := service.http.request(method, path, **options)).status_code != 503:
                    return response
            time.sleep(0.1)
        raise TimeoutError(f"The soak run passed {LONGEST_SECONDS} s.")

    def settle(number: int) -> None:
        path = f"/v1/jobs/{ids[number]}?wait=5"
        while (job := insist("GET", path).json())["status"] in ("queued", "running"):
            pass
        if job["status"] != "succeeded":
            tally["lost"] += 1
            return
        same = job["result"]["system"] == operations.run("simulate", request_for(number))["system"]
        tally["unchanged" if same else "changed"] += 1

    ids: list[str] = []
    with serve(folder, SOJOURN_LEASE_SECONDS=3) as service:
        service.ready()
        for number in range(jobs + AT_ONCE):
            if number < jobs:
                sent = {"json": request_for(number), "headers": {"Idempotency-Key": str(number)}}
                ids.append(insist("POST", "/v1/simulate", **sent).json()["id"])
            if victim := kill_after.get(number):
                kill(service, victim, chance)
                tally[f"kills of {victim}"] += 1
            if number >= AT_ONCE:
                settle(number - AT_ONCE)
        ended = service.ready().metric('sojourn_jobs_ended_total{status="succeeded"}')
        tally["doubled"] = max(int(ended) - jobs, 0)
        tally["steps retried"] = int(service.metric("sojourn_steps_retried_total"))
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options, began = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        tally = soak(Path(folder), options.jobs, options.kills, options.seed)
    for name in sorted({"lost", "changed", *tally}):
        print(f"{name}: {tally[name]}")
    print(f"seconds: {time.monotonic() - began:.0f}")
    return int(tally["unchanged"] != options.jobs or tally["doubled"] > 0)


if __name__ == "__main__":
    sys.exit(main())
