"""`python -m benchmarks.costs` leaves no method or operation out."""

from benchmarks.costs import subjects
from solvers import catalogue, operations


def test_every_method_and_operation_has_a_probe_that_it_accepts():
    probes = {name: next(iter(listed), None) for name, listed in subjects.built().items()}
    assert [name for name, probe in probes.items() if probe is None] == []
    assert {probe.operation for probe in probes.values()} == operations.OPERATIONS.keys()
    works = {name: operations.prepare(p.operation, p.document) for name, p in probes.items()}
    assert all(work.cost > 0 for work in works.values())
    assert all(works[method.name].method is method for method in catalogue.METHODS)
