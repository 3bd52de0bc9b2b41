"""How often default 95% intervals hold the exact value.

Among so many shares, chance alone can put one outside 92% to 98%. Its row then goes on to four
times as many seeds, the first included. The exit status is 1 if a share is still outside.
"""

import argparse
import sys
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers import operations

LEAST, MOST = 0.92, 0.98
SECOND_SAMPLE = 4
MEASURES = ("mean_wait", "mean_in_system", "utilization")
ANALYSES = ("replications", "batch_means", "regenerative")


def _queue(rate: float, service: Mapping[str, Any] | None = None) -> dict[str, Any]:
    times = {"arrivals": {"rate": rate}, "service": {"mean": 1, **(service or {})}}
    return {"kind": "queue", **times}


_STAGE = {"service": {"mean": 1}, "capacity": 3}
MODELS = {
    "M/M/1, load 0.5": _queue(0.5),
    "M/M/1, load 0.9": _queue(0.9),
    "M/D/1, load 0.8": _queue(0.8, {"type": "deterministic"}),
    "M/M/4, load 0.75": _queue(3) | {"servers": 4},
    "Three stations with blocking": {
        "kind": "network",
        "blocking": "after_service",
        "stations": [
            {"name": "first", "arrivals": {"rate": 0.7}, **_STAGE},
            {"name": "second", **_STAGE},
            {"name": "third", **_STAGE},
        ],
    },
}


def _place(result: Mapping[str, Any], measure: str) -> Any:
    """A network has no utilization of its own, so its first station's stands in."""
    return result["system"] if measure in result["system"] else result["stations"]["first"]


def hits(model: Mapping[str, Any], analysis: str, seeds: range) -> list[list[bool]]:
    """For each seed and measure, whether the interval holds what /v1/solve gives."""
    solved = operations.run("solve", {"model": model})
    assert solved["method"]["accuracy"] == "exact"

    def holds(result: Mapping[str, Any], name: str) -> bool:
        found = _place(result, name)
        return bool(abs(found[name] - _place(solved, name)[name]) <= found["half_widths"][name])

    requests = ({"model": model, "seed": seed, "analysis": analysis} for seed in seeds)
    results = (operations.run("simulate", request) for request in requests)
    return [[holds(result, name) for name in MEASURES] for result in results]


def _row_holds(name: str, analysis: str, first: int, count: int) -> bool:
    found: list[list[bool]] = []
    for size in count, SECOND_SAMPLE * count:
        found += hits(MODELS[name], analysis, range(first + len(found), first + size))
        shares = np.mean(found, axis=0)
        cells = " | ".join(f"{share:.2%}" for share in shares)
        print(f"| {name} | `{analysis}` | {size:,} | {cells} |", flush=True)
        if all(LEAST <= share <= MOST for share in shares):
            return True
    return False


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("--seeds", type=int, default=400, help="for each model and analysis")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="run the rows whose name holds this")
    options = parser.parse_args()
    rows = [(m, a) for m in MODELS for a in ANALYSES if options.only in f"{m} {a}"]
    if not rows or options.seeds < 1:
        parser.error("there is nothing to run")
    print("| Model | `analysis` | Seeds |", " | ".join(f"`{name}`" for name in MEASURES), "|")
    print("|---" * (3 + len(MEASURES)) + "|")
    held = [_row_holds(*row, options.first_seed, options.seeds) for row in rows]
    print(f"\n{time.process_time():.0f} s of processor time")
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
