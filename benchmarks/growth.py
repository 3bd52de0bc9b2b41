"""How time and memory grow when a request is 10 and 100 times its usual size."""

import argparse
import ctypes
import gc
import multiprocessing
import resource
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.costs.networks import closed, line
from benchmarks.costs.queues import classes, empirical, pool, queue
from solvers import operations

Request = tuple[str, dict[str, Any]]


class Row(NamedTuple):
    name: str
    usual: int
    build: Callable[[int], Request]
    factors: tuple[int, ...] = (10, 100)


def solved(model: dict[str, Any]) -> Request:
    return "solve", {"model": model}


def simulated(model: dict[str, Any], engine: str, customers: int) -> Request:
    """With no warm-up, the work is just the customers asked for."""
    options = {"customers": customers, "replications": 2, "warmup": 0, "seed": 1}
    return "simulate", {"model": model, "engine": engine, **options}


def ring(size: int) -> Request:
    moves = [{"from": index, "to": (index + 1) % size, "rate": 1} for index in range(size)]
    return solved({"kind": "chain", "transitions": moves})


def grid(size: int) -> Request:
    return "sweep", {"solve": {"model": queue()}, "vary": {"/servers": list(range(1, size + 1))}}


def _on_both_engines(name: str, usual: int, build: Callable[[int, str], Request]) -> list[Row]:
    return [
        Row(f"{name}, simulated by recursion", usual, lambda n: build(n, "recursion")),
        Row(f"{name}, simulated by events", usual, lambda n: build(n, "events")),
    ]


ROWS = (
    *_on_both_engines("customers", 20_000, lambda n, engine: simulated(pool(10), engine, n)),
    Row("stations, open, solved", 20, lambda n: solved(line(n))),
    Row("stations, closed, solved", 20, lambda n: solved(closed(n, 1000))),
    Row("stations, simulated by recursion", 1, lambda n: simulated(line(n), "recursion", 50_000)),
    Row("stations, simulated by events", 3, lambda n: simulated(line(n), "events", 5000)),
    Row("servers, solved", 100, lambda n: solved(pool(n))),
    Row("servers of a closed network, solved", 10, lambda n: solved(closed(5, 5000, servers=n))),
    *_on_both_engines("servers", 10, lambda n, engine: simulated(pool(n), engine, 100_000)),
    Row("population, solved", 100_000, lambda n: solved(closed(10, n))),
    Row("population, on 8 servers, solved", 2000, lambda n: solved(closed(10, n, servers=8))),
    Row("population, simulated", 20, lambda n: simulated(closed(5, n), "auto", 20_000)),
    Row("values", 20_000, lambda n: solved(queue(service=empirical(n))), (10,)),
    Row("stations", 500, lambda n: solved(line(n)), (10,)),
    Row("classes", 100, lambda n: solved(classes(n, discipline="priority")), (10,)),
    Row("states", 10_000, ring, (10,)),
    Row("grid points", 500, grid, (10,)),
)


def seconds(request: Request) -> float:
    """The least processor time of five runs, or of as many as fit in half a second."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.5:
        began = time.process_time()
        operations.run(*request)
        times.append(time.process_time() - began)
    return min(times)


def peak_bytes(row: Row, size: int) -> int:
    """The greater of two measures, each of which misses something, taken in a process apart."""
    _release_free_memory()
    with multiprocessing.get_context("fork").Pool(1) as child:
        return child.apply(_peak_bytes, (ROWS.index(row), size))


def _release_free_memory() -> None:
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)


def _peak_bytes(place: int, size: int) -> int:
    row = ROWS[place]
    # A first, small run brings in the pages of code.
    operations.run(*row.build(row.usual))
    request = row.build(size)
    _release_free_memory()
    # The rise of the resident set counts every library's allocations, but not reused pages.
    resident = int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    operations.run(*request)
    rise = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - resident
    # Tracing counts to the byte, but only what Python, numpy and numba allocate.
    tracemalloc.start()
    operations.run(*request)
    return max(rise, tracemalloc.get_traced_memory()[1])


def _cells(usual: str, values: list[float]) -> list[str]:
    ratios = [f"{value / values[0]:.1f}×" for value in values[1:]]  # noqa: RUF001
    return [usual, *ratios, ""][:3]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.growth", description=__doc__)
    parser.add_argument("--only", default="", metavar="TEXT", help="rows whose name holds this")
    only = parser.parse_args().only
    operations.warm()
    # Else a collection in the child would copy every page of the imported modules.
    gc.freeze()
    print("| More | From | Time | At 10× | At 100× | Memory | At 10× | At 100× |")  # noqa: RUF001
    print("|---" * 8 + "|")
    for row in (row for row in ROWS if only in row.name):
        sizes = [factor * row.usual for factor in (1, *row.factors)]
        times = [seconds(row.build(size)) for size in sizes]
        peaks = [peak_bytes(row, size) / 1e6 for size in sizes]
        cells = _cells(f"{1e3 * times[0]:.3g} ms", times) + _cells(f"{peaks[0]:.2g} MB", peaks)
        print(f"| {row.name} | {row.usual:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
