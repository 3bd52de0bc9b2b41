"""Whatever fields a model mixes, it gets numbers or a refusal, and never another exception."""

import contextlib
import json

from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import operations
from solvers.model.errors import SojournError
from solvers.model.limits import Limits

SHAPES = [
    {},
    {},
    {"type": "deterministic"},
    {"type": "erlang", "phases": 2},
    {"type": "lognormal", "scv": 2},
    {"type": "generalized_exponential", "scv": 3},
]
TIMES = st.builds(
    lambda shape, mean: shape | {"mean": mean}, st.sampled_from(SHAPES), st.floats(0.1, 2)
)
MECHANISMS = {
    "servers": st.sampled_from(
        [2, 3, "infinite", {"starts": [0, 5], "counts": [2, 1], "period": 9}]
    ),
    "capacity": st.integers(3, 6),
    "discipline": st.sampled_from(
        ["lcfs", "lcfs_preemptive", "random", "processor_sharing", "shortest_remaining"]
    ),
    "patience": TIMES,
    "balking": st.sampled_from(["discouraged", [1, 0.5, 0]]),
    "vacation": st.fixed_dictionaries(
        {"policy": st.sampled_from(["multiple", "single", "setup"]), "duration": TIMES}
    ),
    "first_service": TIMES,
    "load_factors": st.just([1, 1.5]),
    "dispatch": st.sampled_from(["shortest_wait", "two_choices"]),
    "initial_customers": st.just(2),
}
SOME = st.lists(st.sampled_from(sorted(MECHANISMS)), max_size=3, unique=True)
STATION = SOME.flatmap(
    lambda names: st.fixed_dictionaries({"service": TIMES} | {n: MECHANISMS[n] for n in names})
)
RULES = ["reject", "after_service", "before_service", "repeat_random", "repeat_fixed"]


@st.composite
def models(draw):
    arrivals = draw(st.sampled_from(SHAPES)) | {"mean": 2.5}
    stations = draw(st.lists(STATION, min_size=1, max_size=3))
    if len(stations) == 1:
        return {"kind": "queue", "arrivals": arrivals, **stations[0]}
    named = [station | {"name": f"s/{index}~"} for index, station in enumerate(stations)]
    network = {"kind": "network", "stations": named, "blocking": draw(st.sampled_from(RULES))}
    if draw(st.booleans()):
        return network | {"population": 5, "think_time": draw(st.sampled_from([0, 1]))}
    named[0]["arrivals"] = arrivals
    return network


@settings(max_examples=120)
@given(models())
def test_numbers_or_a_refusal(model):
    short = {"seed": 1, "customers": 200, "replications": 2, "warmup": 50}
    for name, options in ("solve", {}), ("simulate", short):
        request = {"model": model, "thresholds": [1], "state_probabilities": 2, **options}
        with contextlib.suppress(SojournError):
            work = operations.prepare(
                name, request, Limits(exact_seconds=0.1, max_work_seconds=0.2)
            )
            assert json.dumps(operations.run_whole(work), allow_nan=False)
