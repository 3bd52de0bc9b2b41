"""The probes of every method and operation, by its name."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from benchmarks.costs import networks, others, queues
from benchmarks.costs.probe import Probe, solve_probes
from solvers import catalogue, operations
from solvers.analysis import Analysis

CASES = Path(__file__).parents[2] / "tests" / "cases"


def built() -> Mapping[str, Iterable[Probe]]:
    """Requests of several sizes. A method or operation that has none is listed all the same."""
    samples = queues.SAMPLES | networks.SAMPLES
    probes = {
        each.name: solve_probes(each, samples.get(each.name, [])) for each in catalogue.METHODS
    }
    probed = {"solve", *(name.split()[0] for name in others.REQUESTS)}
    missing = {name: iter(()) for name in operations.OPERATIONS.keys() - probed}
    return probes | {name: _requests(name) for name in others.REQUESTS} | missing


def reference_cases() -> Mapping[str, Iterable[Probe]]:
    """The requests of the tests that have an answer, but for simulations, which take too long."""
    probes = defaultdict(list)
    for path in sorted(CASES.glob("*.json")):
        for case in json.loads(path.read_text(encoding="utf-8")):
            operation = case["route"].removeprefix("/v1/")
            if case.get("status", 200) == 200 and operation not in ("simulate", "compare"):
                work = operations.prepare(operation, case["request"])
                name = work.method.name if isinstance(work, Analysis) else operation
                probes[name].append(Probe(case["id"], operation, case["request"]))
    return probes


def _requests(name: str) -> Iterator[Probe]:
    for label, document in others.REQUESTS[name]():
        yield Probe(label, name.split()[0], document)
