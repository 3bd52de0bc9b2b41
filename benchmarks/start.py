"""What a first start costs, with no kernel cached, and then a second. Exits 1 past the limits."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.service.models import QUEUE, TINY
from tests.service.processes import serve

MOST_SECONDS, MOST_MEGABYTES = 120, 250


def megabytes(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024 / 1e6


def start(name: str, folder: Path) -> bool:
    began, answers = time.monotonic(), []
    service = serve(folder, SOJOURN_CACHE_DIR=folder / "kernels")
    try:
        service.http.post("/v1/solve", json={"model": QUEUE}).raise_for_status()
        first = time.monotonic() - began
        while service.http.get("/readyz").is_error and time.monotonic() < began + 3 * MOST_SECONDS:
            asked = time.monotonic()
            service.http.post("/v1/solve", json={"model": QUEUE}).raise_for_status()
            answers.append(1000 * (time.monotonic() - asked))
            time.sleep(0.1)
        ready = time.monotonic() - began
        service.numbers(service.submit("/v1/simulate", TINY))
        processes = service.descendants().items()
        parent, *pool = (megabytes(pid) for pid, line in processes if "service worker" in line)
        api = megabytes(service.child("service api"))
    finally:
        service.stop()
    cells = [name, f"{first:.1f} s", f"{max(answers):.0f} ms" if answers else "", f"{ready:.1f} s"]
    cells += [f"{size:.0f} MB" for size in (max(pool), parent, api)]
    print(f"| {' | '.join(cells)} |", flush=True)
    return ready < MOST_SECONDS and max(pool) < MOST_MEGABYTES


def main() -> int:
    columns = ["Start", "First closed form", "Slowest until ready", "Ready"]
    columns += ["Idle worker process", "Their parent", "API"]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    with tempfile.TemporaryDirectory() as folder:
        return int(not all([start("First", Path(folder)), start("Later", Path(folder))]))


if __name__ == "__main__":
    sys.exit(main())
