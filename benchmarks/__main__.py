"""Run the comparisons. The exit status is 1 if answers differ or a ratio falls short."""

import argparse
import importlib
import pkgutil
import shutil
import statistics
import sys

from benchmarks import comparisons
from benchmarks.harness import Comparison, Finding, answer, measure, speed
from solvers import operations


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--peer-python", default=sys.executable, help="an interpreter that has benchmarks/peers.txt"
    )
    parser.add_argument("--rounds", type=int, default=7, help="timed runs of each side")
    parser.add_argument("--only", default="", help="run the comparisons whose name holds this")
    options = parser.parse_args()
    chosen = [found for found in _comparisons() if options.only in found.name]
    if not chosen:
        parser.error(f"no comparison's name holds {options.only!r}")
    if options.rounds < 3:
        parser.error("--rounds must be at least 3, to show a spread")
    if not shutil.which(options.peer_python):
        parser.error(f"there is no interpreter at {options.peer_python}")
    operations.warm()
    passed = [
        _report(found, measure(found, options.peer_python, options.rounds)) for found in chosen
    ]
    return int(not all(passed))


def _comparisons() -> list[Comparison]:
    modules = pkgutil.iter_modules(comparisons.__path__, f"{comparisons.__name__}.")
    return [
        found for module in modules for found in importlib.import_module(module.name).COMPARISONS
    ]


def _report(comparison: Comparison, finding: Finding) -> bool:
    ratio = statistics.median(finding.ratios)
    fast = ratio >= comparison.at_least
    print(comparison.name)
    for name, side in ("Sojourn", finding.ours), (comparison.peer, finding.theirs):
        print(f"  {name:8} {speed(side):13,.0f} {comparison.unit}/s   answer {answer(side):.5g}")
    print(
        f"  {ratio:,.0f}x ({min(finding.ratios):,.0f} to {max(finding.ratios):,.0f}); "
        f"{'meets' if fast else 'FALLS SHORT OF'} {comparison.at_least:g}x; "
        f"answers {'agree' if finding.agree else 'DIFFER'}",
        flush=True,
    )
    return fast and finding.agree


if __name__ == "__main__":
    sys.exit(main())
