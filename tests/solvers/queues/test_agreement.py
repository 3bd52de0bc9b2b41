"""Wherever two exact methods take the same queue, they give the same numbers."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import operations
from solvers.model.errors import NoMethod, TooLarge, Unstable
from tests.support import queue, solve

EXACT = [
    entry["name"]
    for entry in operations.methods()
    if entry["kind"] == "queue" and entry["accuracy"] == "exact"
]
SHAPES = [{}, {}, {"type": "erlang", "phases": 2}, {"type": "hyperexponential", "scv": 3}]
MECHANISMS = [
    {},
    {},
    {"capacity": 3},
    {"capacity": 7},
    {"population": 5},
    {"patience": {"mean": 2}},
    {"balking": [1, 0.8, 0.5]},
    {"batch": {"size": {"type": "geometric", "mean": 1.5}}},
    {"vacation": {"policy": "setup", "duration": {"mean": 0.7}}},
    {"vacation": {"policy": "threshold", "customers": 3}},
    {"discipline": "lcfs"},
    {"discipline": "random"},
    {"discipline": "processor_sharing"},
    {"discipline": "lcfs_preemptive"},
]
OPTIONS = {"thresholds": [0, 0.8], "percentiles": [90], "state_probabilities": 4}


def leaves(value, pointer=""):
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{pointer}/{key}")
    else:
        yield pointer, value


def exact_answers(model):
    for method in EXACT:
        try:
            result = solve(model, method=method, **OPTIONS)
        except (NoMethod, TooLarge, Unstable):
            continue
        if result["method"]["accuracy"] == "exact":
            yield method, dict(leaves(result["system"]))


@settings(max_examples=200)
@given(
    arrivals=st.sampled_from([{}, {}, *SHAPES]),
    service=st.sampled_from([*SHAPES, {"type": "deterministic"}]),
    servers=st.sampled_from([1, 1, 2, 3]),
    load=st.floats(0.1, 0.65),
    first=st.sampled_from(MECHANISMS),
    second=st.sampled_from([{}] * 7 + MECHANISMS),
)
def test_overlapping_methods_agree(arrivals, service, servers, load, first, second):
    fields = first | second
    if "population" in fields:
        fields.pop("batch", None)
    times = {"arrivals": arrivals | {"rate": load * servers}, "service": service | {"mean": 1}}
    answers = list(exact_answers(queue(servers=servers, **times, **fields)))
    for (one, ours), (other, theirs) in itertools.combinations(answers, 2):
        for pointer in ours.keys() & theirs.keys():
            same = pytest.approx(theirs[pointer], rel=1e-6, abs=1e-9)
            assert ours[pointer] == same, (one, other, pointer)


def test_the_plainest_queue_has_many_methods_to_compare():
    assert len(list(exact_answers(queue(arrivals={"rate": 0.5}, service={"mean": 1})))) >= 5
