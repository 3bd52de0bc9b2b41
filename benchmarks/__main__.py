"""Run the comparisons. The exit status is 1 if answers differ or a ratio falls short."""

import argparse
import shutil
import sys
from pathlib import Path

from benchmarks import report
from benchmarks.comparisons import COMPARISONS
from benchmarks.harness import measure
from solvers import operations


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--peer-python", default=sys.executable, help="an interpreter that has benchmarks/peers.txt"
    )
    parser.add_argument("--rounds", type=int, default=5, help="timed runs of each side")
    parser.add_argument("--only", default="", help="run the comparisons whose name holds this")
    parser.add_argument("--chart", type=Path, help="write the ratios to this file, as SVG")
    options = parser.parse_args()
    chosen = [found for found in COMPARISONS if options.only in found.name]
    if not chosen:
        parser.error(f"no comparison's name holds {options.only!r}")
    if options.rounds < 3:
        parser.error("--rounds must be at least 3, to show a spread")
    if not shutil.which(options.peer_python):
        parser.error(f"there is no interpreter at {options.peer_python}")
    operations.warm()
    print(report.HEADING)
    rows = []
    for comparison in chosen:
        findings = measure(comparison, options.peer_python, options.rounds)
        for peer, finding in zip(comparison.peers, findings, strict=True):
            rows.append(report.Row(comparison, peer, finding))
            print(rows[-1].line, flush=True)
    if options.chart:
        options.chart.write_text(report.chart(rows), encoding="utf-8")
    agree, short = all(row.finding.agree for row in rows), sum(not row.fast_enough for row in rows)
    print(f"\n{'All answers agree' if agree else 'ANSWERS DIFFER'}; {short} ratios fall short.")
    return int(bool(short) or not agree)


if __name__ == "__main__":
    sys.exit(main())
