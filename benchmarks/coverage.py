"""How often default 95% intervals hold the exact value. The exit status is 1 outside 92% to 98%."""

import argparse
import sys
import time
from collections.abc import Mapping
from typing import Any

from solvers import operations

LEAST, MOST = 0.92, 0.98
MEASURES = ("mean_wait", "mean_in_system", "utilization")
ANALYSES = ("replications", "batch_means", "regenerative")


def _queue(rate: float, service: Mapping[str, Any] | None = None) -> dict[str, Any]:
    times = {"arrivals": {"rate": rate}, "service": {"mean": 1, **(service or {})}}
    return {"kind": "queue", **times}


MODELS = {
    "M/M/1, load 0.5": _queue(0.5),
    "M/M/1, load 0.9": _queue(0.9),
    "M/D/1, load 0.8": _queue(0.8, {"type": "deterministic"}),
}


def coverage(model: Mapping[str, Any], analysis: str, seeds: range) -> list[float]:
    """For each measure, the share of the seeds whose interval holds what /v1/solve gives."""
    solved = operations.run("solve", {"model": model})
    assert solved["method"]["accuracy"] == "exact"
    hits = dict.fromkeys(MEASURES, 0)
    for seed in seeds:
        request = {"model": model, "seed": seed, "analysis": analysis}
        found = operations.run("simulate", request)["system"]
        for name in hits:
            hits[name] += abs(found[name] - solved["system"][name]) <= found["half_widths"][name]
    return [count / len(seeds) for count in hits.values()]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("--seeds", type=int, default=400, help="for each model and analysis")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="run the rows whose name holds this")
    options = parser.parse_args()
    rows = [(m, a) for m in MODELS for a in ANALYSES if options.only in f"{m} {a}"]
    if not rows or options.seeds < 1:
        parser.error("there is nothing to run")
    print("| Model | `analysis` |", " | ".join(f"`{name}`" for name in MEASURES), "|")
    print("|---" * (2 + len(MEASURES)) + "|")
    holds, seeds = True, range(options.first_seed, options.first_seed + options.seeds)
    for name, analysis in rows:
        shares = coverage(MODELS[name], analysis, seeds)
        holds &= all(LEAST <= share <= MOST for share in shares)
        cells = " | ".join(f"{share:.2%}" for share in shares)
        print(f"| {name} | `{analysis}` | {cells} |", flush=True)
    print(f"\n{time.process_time():.0f} s of processor time")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
