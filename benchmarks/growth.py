"""How time and memory grow when a request is ten times its usual size, for each limit on input."""

import time
import tracemalloc
from typing import Any

from solvers import operations

QUEUE = {"kind": "queue", "arrivals": {"rate": 0.5}, "service": {"mean": 1}}

Request = tuple[str, dict[str, Any]]


def values(size: int) -> Request:
    service = {"type": "empirical", "values": [index / size for index in range(size)]}
    return "solve", {"model": QUEUE | {"service": service}}


def stations(size: int) -> Request:
    line = [{"name": f"s{index}", "service": {"mean": 1}} for index in range(size)]
    line[0]["arrivals"] = {"rate": 0.5}
    return "solve", {"model": {"kind": "network", "stations": line}}


def classes(size: int) -> Request:
    listed = [{"name": f"c{index}"} for index in range(size)]
    fields = {"arrivals": {"rate": 0.5 / size}, "discipline": "priority", "classes": listed}
    return "solve", {"model": QUEUE | fields}


def states(size: int) -> Request:
    ring = [{"from": index, "to": (index + 1) % size, "rate": 1} for index in range(size)]
    return "solve", {"model": {"kind": "chain", "transitions": ring}}


def grid_points(size: int) -> Request:
    return "sweep", {"solve": {"model": QUEUE}, "vary": {"/servers": list(range(1, size + 1))}}


USUAL = {values: 20_000, stations: 500, classes: 100, states: 10_000, grid_points: 500}


def seconds_and_bytes(request: Request) -> tuple[float, int]:
    """The least processor time of three runs, and the peak allocation of a fourth."""
    times = []
    for _ in range(3):
        began = time.process_time()
        operations.run(*request)
        times.append(time.process_time() - began)
    tracemalloc.start()
    operations.run(*request)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak


def main() -> None:
    operations.warm()
    print("| Ten times the | From | Time | Memory |\n|---|---|---|---|")
    for build, size in USUAL.items():
        usual, tenfold = seconds_and_bytes(build(size)), seconds_and_bytes(build(10 * size))
        ratios = " | ".join(f"{b / a:.1f}×" for a, b in zip(usual, tenfold, strict=True))  # noqa: RUF001
        print(f"| {build.__name__.replace('_', ' ')} | {size:,} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
