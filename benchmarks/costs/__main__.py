"""Print each estimate over its measured time, and fail if any is out by more than a factor of 3."""

import argparse
import sys

from benchmarks.costs import subjects
from benchmarks.costs.probe import FACTOR, Timing, measure
from solvers import operations


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.costs", description=__doc__)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="methods or operations")
    parser.add_argument("--cases", action="store_true", help="time the tests' reference cases")
    parser.add_argument("--each", action="store_true", help="print every request")
    options = parser.parse_args()
    operations.warm()
    probes = subjects.reference_cases() if options.cases else subjects.built()
    if unknown := set(options.only or ()) - probes.keys():
        parser.error(f"no probes go by the name of {', '.join(sorted(unknown))}")
    print(f"{'':30}{'Requests':>8}{'Measured, ms':>22}{'Estimate / measured':>22}")
    results = [
        _report(name, [measure(probe) for probe in probes[name]], each=options.each)
        for name in options.only or probes
    ]
    held = [timing.holds for timings in results for timing in timings]
    print(f"{sum(held)} of {len(held)} estimates are within a factor of {FACTOR}.")
    return int(not all(results) or not all(held))


def _report(name: str, timings: list[Timing], *, each: bool) -> list[Timing]:
    if not timings:
        print(f"{name:30}has no probe")
        return timings
    times, ratios = [1e3 * t.measured for t in timings], [t.ratio for t in timings]
    spans = f"{min(times):.2f} to {max(times):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"{name:30}{len(timings):8}{spans[0]:>22}{spans[1]:>22}", flush=True)
    for timing in timings:
        if each or not timing.holds:
            mark = " " if timing.holds else "!"
            print(f"  {mark} {timing.label}: {1e3 * timing.measured:.3g} ms, {timing.ratio:.2f}")
    return timings


if __name__ == "__main__":
    sys.exit(main())
