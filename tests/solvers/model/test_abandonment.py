"""Where newcomers usually start at once, `solve`, stability and the simulator agree on patience."""

import pytest
from pydantic import TypeAdapter

from solvers.model.features import Feature
from solvers.model.request import Model
from tests.support import close, queue, refusal, simulate, solve

SHORT = {"customers": 3000, "replications": 2, "warmup": 0}
HASTY = {"service": {"mean": 1}, "patience": {"mean": 0.1}}
SHARING, DISPLACING = {"discipline": "processor_sharing"}, {"discipline": "lcfs_preemptive"}
INFINITE = {"servers": "infinite"}
SETUP = {"vacation": {"policy": "setup", "duration": {"mean": 1}}}
THREES = {"batch": {"size": {"type": "deterministic", "mean": 3}}}
THINKING = {"think_time": 1, "reference": "c"}
SLOTS = {
    "slotted": "early_arrival",
    "arrivals": {"type": "geometric", "mean": 5},
    "service": {"type": "geometric", "mean": 2},
    "patience": {"type": "deterministic", "mean": 1},
}


def shifts(*counts):
    return {"servers": {"starts": [0, 5], "counts": list(counts), "period": 10}}


def single(fields, rate=0.3):
    return queue(**{"arrivals": {"rate": rate}} | HASTY | fields)


def network(*stations, **fields):
    named = [{"name": "abc"[at], "service": {"mean": 1}} | own for at, own in enumerate(stations)]
    return {"kind": "network", "stations": named, **fields}


def blocked(fields, rule, rate=0.3):
    return network({"arrivals": {"rate": rate}} | HASTY | fields, {"capacity": 1}, blocking=rule)


def copied(fields):
    return network({"arrivals": {"rate": 0.2}, "multiplication": 3}, HASTY | fields)


@pytest.mark.parametrize(
    ("model", "abandons"),
    [
        (single(DISPLACING), False),
        (single(DISPLACING | THREES), True),
        (single(DISPLACING | THREES | {"servers": 3}), False),
        (single(DISPLACING | {"initial_customers": 5}), True),
        (single(DISPLACING | {"initial_customers": 1}), False),
        (single(DISPLACING | shifts(1, 2)), True),
        (single(DISPLACING | SETUP), True),
        (single(DISPLACING | SLOTS), False),
        (single(DISPLACING | SLOTS | {"classes": [{"name": "x"}, {"name": "y"}]}), True),
        (single(SHARING | THREES), False),
        (single(SHARING | shifts(1, 2)), False),
        (single(SHARING | shifts(0, 2)), True),
        (single(SHARING | SETUP), True),
        (blocked(INFINITE, "before_service"), True),
        (blocked(INFINITE, "after_service"), False),
        (blocked(SHARING, "after_service"), True),
        (blocked(DISPLACING, "after_service"), True),
        (blocked(SHARING, "repeat_fixed"), False),
        (copied(DISPLACING), True),
        (copied(SHARING), False),
    ],
)
def test_abandonment_is_a_feature_just_where_the_simulator_has_some(model, abandons):
    features = TypeAdapter(Model).validate_python(model).features()
    assert (Feature.PATIENCE in features) == abandons
    assert (simulate(model, **SHORT)["system"]["prob_abandon"] > 0) == abandons


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (single(DISPLACING | THREES), {}),
        (single(DISPLACING | {"initial_customers": 5}), {"times": [1]}),
        (network(INFINITE | HASTY, {"capacity": 1}, {}, population=3, **THINKING), {}),
    ],
)
def test_solve_does_not_answer_as_if_all_were_patient(model, options):
    rule = {"blocking": "before_service"} if model["kind"] == "network" else {}
    assert refusal(model | rule, **options)["code"] == "no_method"


@pytest.mark.parametrize(
    "fields",
    [
        SHARING | SETUP,
        SHARING | shifts(1, 2),
        DISPLACING | SETUP,
        DISPLACING | {"initial_customers": 5},
    ],
)
def test_patience_that_a_long_line_never_tries_does_not_hide_overload(fields):
    assert refusal(single(fields, rate=1.6), "simulate")["code"] == "unstable"


@pytest.mark.parametrize(
    "model", [single(DISPLACING | THREES, rate=0.5), blocked(INFINITE, "before_service", rate=1.2)]
)
def test_patience_that_sheds_the_excess_is_not_taken_for_overload(model):
    assert simulate(model, customers=3000, replications=2)["system"]["throughput"] < 1


def test_a_population_that_starts_in_a_crowd_loses_no_one():
    model = network(DISPLACING | HASTY, {}, population=6)
    assert solve(model)["system"]["throughput"] == close(6 / 7)
    assert simulate(model, customers=3000)["system"]["mean_in_system"] == close(6)


@pytest.mark.parametrize(
    ("fields", "rule"), [(DISPLACING, "after_service"), (INFINITE, "before_service")]
)
def test_a_population_that_blocking_makes_abandon_needs_a_think_time(fields, rule):
    model = network(HASTY | fields, {"capacity": 1}, {}, population=3, blocking=rule)
    (fault,) = refusal(model, "simulate")["errors"]
    assert fault["pointer"] == "/model/stations/0/patience"
    assert simulate(model | THINKING, **SHORT)["system"]["prob_abandon"] > 0
