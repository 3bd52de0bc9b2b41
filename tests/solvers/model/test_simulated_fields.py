"""The fields that only the simulator honours: their validation, and their refusal by `solve`."""

import pytest
from pydantic import TypeAdapter

from solvers import catalogue
from solvers.model.distributions import Schedule
from solvers.model.features import Feature
from solvers.model.request import Model
from tests.support import close, queue, refusal, solve

LIGHT = {"arrivals": {"rate": 0.2}, "service": {"mean": 1}}
PLAN = {"starts": [0, 8], "counts": [3, 1], "period": 24}
RUSH = {"type": "schedule", "starts": [0, 8], "rates": [90, 0], "period": 24}
BRANCHES = [{"mean": 1}, {"mean": 2}]
RULES = ["reject", "after_service", "before_service", "repeat_random", "repeat_fixed"]


def single(**fields):
    return queue(**LIGHT | fields)


def one_class(**fields):
    return single(classes=[{"name": "x"}], **fields)


def two_classes(**fields):
    return single(classes=[{"name": "x"}, {"name": "y"}], **fields)


def network(first, second, **fields):
    second = second if "branches" in second else {"service": {"mean": 1}} | second
    stations = [{"name": "a", "service": {"mean": 1}} | first, {"name": "b"} | second]
    return {"kind": "network", "stations": stations, **fields}


def line(**fields):
    return network(LIGHT, fields)


def ring(**fields):
    return network({}, fields, population=4, think_time=1)


def mixed(**fields):
    classes = [{"name": "x", "population": 4, "think_time": 1}, {"name": "y"}]
    return network(LIGHT, fields, classes=classes)


def parsed(model):
    return TypeAdapter(Model).validate_python(model)


AT_A_STATION = [
    (Feature.SHIFTS, {"servers": PLAN}),
    (Feature.SHIFTS, {"servers": PLAN, "capacity": 9, "patience": {"mean": 2}}),
    (Feature.SHIFTS, {"servers": PLAN, "discipline": "priority_resume"}),
    (Feature.SPEEDS, {"speeds": [2]}),
    (Feature.SEPARATE_LINES, {"servers": 2, "dispatch": "random"}),
    (Feature.JOCKEYING, {"servers": 2, "dispatch": "shortest_queue", "jockeying": True}),
]
CASES = [
    *(
        (feature, build(**fields))
        for feature, fields in AT_A_STATION
        for build in (single, one_class, two_classes)
    ),
    *(
        (feature, build(**fields, **({"blocking": "reject"} if "capacity" in fields else {})))
        for feature, fields in AT_A_STATION
        for build in (line, ring, mixed)
    ),
    *((Feature.SCHEDULE, build(arrivals=RUSH)) for build in (single, one_class, two_classes, line)),
    *((Feature.FORK_JOIN, build(branches=BRANCHES)) for build in (line, ring, mixed)),
    (Feature.SPLIT_MERGE, line(branches=BRANCHES, synchronizing_queues=False)),
    (Feature.MULTIPLICATION, line(multiplication=1.5)),
    (Feature.ROUTE_SEQUENCE, network(LIGHT | {"route_sequence": ["b", None]}, {})),
    *(
        (Feature[rule.upper()], build(capacity=2, blocking=rule))
        for rule in RULES
        for build in (line, ring, mixed)
    ),
]


@pytest.mark.parametrize(("feature", "model"), CASES)
def test_every_method_refuses_a_feature_that_it_does_not_cover(feature, model):
    assert feature in parsed(model).features()
    methods = [method for method in catalogue.METHODS if isinstance(parsed(model), method.kind)]
    lone = [method for method in catalogue.METHODS if method.covers != frozenset(Feature)]
    if not any(feature in method.covers for method in lone):
        for name in "auto", *(method.name for method in methods):
            assert refusal(model, method=name)["code"] == "no_method"
    for method in methods:
        if feature not in method.covers:
            assert feature in refusal(model, method=method.name)["detail"]


@pytest.mark.parametrize("options", [{}, {"times": [1]}])
def test_an_overloaded_schedule_is_unstable_only_if_it_repeats(options):
    arrivals = {"type": "schedule", "starts": [0, 8], "rates": [90, 0]}
    assert solve(single(arrivals=arrivals), **options)["intervals"][0]["backlog"] > 0
    assert refusal(single(arrivals=arrivals | {"period": 24}), **options)["code"] == "unstable"


@pytest.mark.parametrize("blocking", [{}, *({"blocking": rule} for rule in RULES)])
def test_capacities_that_never_bind_change_nothing(blocking):
    free = solve(network({}, {"servers": 2}, population=4))
    held = solve(network({"capacity": 4}, {"servers": 2, "capacity": 9}, population=4, **blocking))
    assert held["method"]["accuracy"] == "exact"
    assert held == free


@pytest.mark.parametrize(
    ("fields", "rate", "ends"),
    [
        ({"rates": [6, 0], "period": 12}, 2, False),
        ({"rates": [6, 1]}, 1, False),
        ({"rates": [6, 0]}, 6, True),
    ],
)
def test_the_rate_of_a_schedule(fields, rate, ends):
    schedule = Schedule(starts=[0, 4], **fields)
    assert (schedule.rate, schedule.mean, schedule.ends) == (close(rate), close(1 / rate), ends)


@pytest.mark.parametrize(
    ("fields", "speed"),
    [
        ({"servers": PLAN}, 5 / 3),
        ({"servers": {"starts": [0, 8], "counts": [3, 2]}}, 2),
        ({"servers": PLAN, "speeds": [3, 2, 1]}, 4),
        ({"speeds": [3, 1]}, 4),
        ({"speeds": [3, 1], "dispatch": "round_robin"}, 2),
        ({"speeds": [3, 1], "dispatch": "random", "jockeying": True}, 4),
    ],
)
def test_the_work_that_a_station_can_do(fields, speed):
    assert parsed(single(**fields)).top_speed == close(speed)
    assert refusal(single(arrivals={"rate": 1.01 * speed}, **fields))["code"] == "unstable"


@pytest.mark.parametrize(
    ("model", "pointer"),
    [
        (single(servers=PLAN | {"starts": [1, 8]}), "/servers/starts/0"),
        (single(servers=PLAN | {"starts": [0, 0]}), "/servers/starts/1"),
        (single(servers=PLAN | {"period": 8}), "/servers/period"),
        (single(servers=PLAN | {"counts": [1]}), "/servers/counts"),
        (single(servers=PLAN | {"counts": [0, 0]}), "/servers/counts"),
        (single(servers=PLAN, capacity=2), "/capacity"),
        (single(servers=PLAN, speeds=[1, 2]), "/speeds"),
        (single(servers=3, speeds=[1, 2]), "/speeds"),
        (single(servers="infinite", speeds=[1, 2]), "/speeds"),
        (single(servers="infinite", dispatch="random"), "/dispatch"),
        (single(servers=2, jockeying=True), "/jockeying"),
        (single(speeds=[1, 2], load_factors=[1]), "/load_factors"),
        (single(arrivals=RUSH | {"rates": [0, 0]}), "/arrivals/rates"),
        (single(arrivals=RUSH | {"rates": [1]}), "/arrivals/rates"),
        (single(arrivals=RUSH | {"rates": [1, -1]}), "/arrivals/rates/1"),
        (single(arrivals=RUSH | {"rates": [1, 1e-300]}), "/arrivals/rates/1"),
        (single(arrivals=RUSH | {"starts": [0, 1e-300]}), "/arrivals/rates"),
        (single(arrivals=RUSH, population=3), "/arrivals"),
        (single(arrivals=RUSH, slotted="early_arrival"), "/arrivals"),
        (single(service=RUSH), "/service/type"),
        (line(route_sequence=["a", "c"]), "/stations/1/route_sequence/1"),
        (line(route_sequence=["a"], routing={}), "/stations/1/route_sequence"),
        (network(LIGHT | {"route_sequence": ["a"]}, {}), "/stations/0/route_sequence"),
        (
            network({"route_sequence": ["b", None]}, {"routing": {"a": 1}}, population=2),
            "/stations/0/route_sequence",
        ),
        (
            network({"route_sequence": [None] + ["b"] * 999}, {"routing": {"a": 1}}, population=2),
            "/stations/0/route_sequence/0",
        ),
        (line(branches=BRANCHES, service={"mean": 1}), "/stations/1/service"),
        (line(synchronizing_queues=False), "/stations/1/synchronizing_queues"),
        (ring(multiplication=2), "/stations/1/multiplication"),
        (line(capacity=2), "/stations/1/blocking"),
        (line(blocking="reject"), "/stations/1/blocking"),
        (network({}, {"capacity": 1}, population=2, blocking="reject"), "/stations/1/blocking"),
        (
            network({"capacity": 1}, {"capacity": 2}, population=4, blocking="after_service"),
            "/population",
        ),
    ],
)
def test_a_bad_field_is_named(model, pointer):
    problem = refusal(model)
    assert problem["code"] == "invalid_request"
    assert [error["pointer"] for error in problem["errors"]] == [f"/model{pointer}"]
