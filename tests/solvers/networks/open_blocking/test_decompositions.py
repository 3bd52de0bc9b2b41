import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import close, queue, refusal, simulate, solve

PAIRS = [
    ("rejection_decomposition", "reject"),
    ("line_decomposition", "after_service"),
    ("line_decomposition", "before_service"),
    ("blocking_decomposition", "after_service"),
    ("blocking_decomposition", "repeat_random"),
    ("blocking_decomposition", "repeat_fixed"),
    ("open_maximum_entropy", "repeat_random"),
    ("open_maximum_entropy", "repeat_fixed"),
    ("holding_nodes", "after_service"),
]


def line(means, capacities, rule, rate=1.0):
    stations = [
        {"name": f"s{index}", "service": {"mean": mean}} | ({"capacity": room} if room else {})
        for index, (mean, room) in enumerate(zip(means, capacities, strict=True))
    ]
    stations[0]["arrivals"] = {"rate": rate}
    return {"kind": "network", "stations": stations, "blocking": rule}


@pytest.mark.parametrize(("method", "rule"), PAIRS)
def test_buffers_that_never_fill_give_jackson(method, rule):
    model, free = (line([0.5, 0.7, 2.4], rooms, rule) for rooms in ([None, 300, 300], [None] * 3))
    for each in (model, free):
        each["stations"][2]["servers"] = 3
        if method != "line_decomposition":
            each["stations"][0]["routing"] = {"s0": 0.2, "s1": 0.5, "s2": 0.3}
            each["stations"][1]["routing"] = {"s2": 0.5, "s0": 0.1}
    found, exact = solve(model, method=method), solve(free)
    for name, station in exact["stations"].items():
        for measure in ("throughput", "utilization", "mean_wait", "mean_response_time"):
            assert found["stations"][name][measure] == close(station[measure], 1e-7)


@pytest.mark.parametrize("method", dict(PAIRS))
def test_one_station_is_the_finite_queue(method):
    model = line([3.5], [7], "reject")
    model["stations"][0]["servers"] = 3
    exact = solve(queue(arrivals={"rate": 1}, service={"mean": 3.5}, servers=3, capacity=7))
    found = solve(model, method=method)
    for measure in ("throughput", "prob_loss", "mean_response_time"):
        assert found["system"][measure] == close(exact["system"][measure])


def test_maximum_entropy_is_exact_for_one_bursty_station():
    model = line([2.4], [6], "reject")
    bursty = {"type": "generalized_exponential", "scv": 3}
    model["stations"][0] |= {
        "servers": 3,
        "arrivals": bursty | {"mean": 1},
        "service": bursty | {"mean": 2.4},
    }
    found, true = solve(model, method="open_maximum_entropy"), simulate(model, customers=40_000)
    for measure in ("prob_loss", "mean_response_time"):
        assert found["system"][measure] == close(true["system"][measure], 0.02)


@pytest.mark.parametrize(("rule", "most"), [("after_service", 3 / 4), ("before_service", 2 / 3)])
def test_overload_from_blocking_starts_where_two_stations_saturate(rule, most):
    below, above = (line([1, 1], [None, 2], rule, most * share) for share in (0.99, 1.01))
    assert solve(below, method="line_decomposition")["system"]["throughput"] == close(0.99 * most)
    problem = refusal(above, method="line_decomposition")
    assert problem["code"] == "unstable"
    assert "s0" in problem["detail"]


@pytest.mark.parametrize("rule", ["after_service", "before_service"])
def test_a_hundred_stations_settle_on_one_flow(rule):
    found = solve(line([1] * 100, [5] * 100, rule), method="line_decomposition")
    flows = [station["throughput"] for station in found["stations"].values()]
    assert min(flows) == close(max(flows), 1e-4)
    assert 0.6 < flows[0] < 0.8


def test_equal_bottlenecks_far_apart_are_refused_and_not_guessed():
    model = line([0.01, 1.2, 0.2, 0.2, 0.2, 1.2], [30] * 6, "after_service", 10)
    assert refusal(model, method="line_decomposition")["code"] == "not_converged"


def test_a_ring_of_full_stations_is_a_deadlock():
    model = line([0.2, 0.2], [2, 2], "after_service")
    model["stations"][0]["routing"], model["stations"][1]["routing"] = {"s1": 1}, {"s0": 0.5}
    assert refusal(model, method="holding_nodes")["code"] == "deadlock"


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(
        [pair for pair in PAIRS if pair != ("blocking_decomposition", "after_service")]
    ),
    st.lists(st.tuples(st.floats(0.1, 5), st.integers(1, 9)), min_size=2, max_size=6),
)
def test_every_customer_is_served_or_lost(pair, stations):
    means, rooms = zip(*stations, strict=True)
    system = solve(line(means, rooms, pair[1]), method=pair[0])["system"]
    assert system["throughput"] + system["prob_loss"] == close(1, 1e-6)
    assert system["throughput"] * max(means) <= 1 + 1e-6


def test_flows_that_swing_are_damped_until_they_settle():
    model = line([1, 1, 1, 1, 4], [1] * 5, "after_service")
    result = solve(model, method="holding_nodes")
    for station in result["stations"].values():
        assert station["throughput"] == close(1 - result["system"]["prob_loss"], 1e-6)
    assert any("overstates blocking" in warning for warning in result["warnings"])


@pytest.mark.parametrize("rule", ["after_service", "repeat_fixed"])
@pytest.mark.parametrize(("rate", "warned"), [(0.3, False), (0.65, True)])
def test_a_line_that_a_little_more_blocking_would_overload_is_warned_of(rule, rate, warned):
    result = solve(line([1, 0.5], [None, 1], rule, rate))
    assert any("grow without end" in warning for warning in result["warnings"]) == warned
