import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.networks.closed_blocking import settle
from tests.support import close, refusal, solve

BALANCED, ENTROPY = "balanced_product_form", "closed_maximum_entropy"
WAYS = [
    (BALANCED, "after_service"),
    (BALANCED, "repeat_random"),
    (BALANCED, "repeat_fixed"),
    ("akyildiz", "after_service"),
    (ENTROPY, "repeat_random"),
    (ENTROPY, "repeat_fixed"),
]


def ring(population, rule, *stations, **fields):
    """Each station is a mean, a number of servers and a capacity."""
    listed = [
        {"name": f"s{index}", "service": {"mean": mean}, "servers": servers}
        | ({"capacity": capacity} if capacity else {})
        for index, (mean, servers, capacity) in enumerate(stations)
    ]
    model = {"kind": "network", "population": population, "blocking": rule, "stations": listed}
    return model | fields


@pytest.mark.parametrize(("method", "rule"), WAYS)
def test_a_buffer_that_never_fills_gives_the_product_form(method, rule):
    others = (1, 1, None), (2.5, 3, None)
    found = solve(ring(30, rule, (0.1, 1, 29), *others, think_time=8), method=method)
    exact = solve(ring(30, rule, (0.1, 1, None), *others, think_time=8))
    assert exact["method"]["accuracy"] == "exact"
    for name, station in exact["stations"].items():
        for measure in ("throughput", "utilization", "mean_in_system"):
            assert found["stations"][name][measure] == close(station[measure], 1e-6)


@pytest.mark.parametrize("method", [BALANCED, "akyildiz"])
def test_two_stations_that_block_after_service_have_the_exact_throughput(method):
    # The chain has four states, each twice as likely as the last.
    found = solve(ring(4, "after_service", (1, 1, 3), (0.5, 1, 2)), method=method)
    assert found["system"]["throughput"] == close(14 / 15, 1e-6)


def test_blocked_customers_count_where_they_are_held():
    found = solve(ring(4, "after_service", (1, 1, 3), (0.5, 1, 2)), method=BALANCED)["stations"]
    assert found["s0"]["mean_in_system"] == close(2.8, 1e-6)
    assert found["s0"]["blocked_share"] == close(1 / 15, 1e-6)
    assert found["s1"]["blocked_share"] == close(8 / 15, 1e-6)


def test_reversible_routing_with_a_fresh_destination_is_exact():
    model = ring(5, "repeat_random", (0.5, 1, None), (1, 1, 2), (1.5, 1, 2))
    routings = {"s1": 0.5, "s2": 0.5}, {"s0": 1}, {"s0": 1}
    for station, routing in zip(model["stations"], routings, strict=True):
        station["routing"] = routing
    found = solve(model, method=BALANCED)
    assert found["system"]["throughput"] == close(68 / 57, 1e-6)
    assert found["stations"]["s2"]["mean_in_system"] == close(24 / 19, 1e-6)


def test_variable_service_lowers_the_throughput():
    def throughput(scv):
        model = ring(6, "repeat_fixed", *[(1, 1, 4)] * 3)
        for station in model["stations"]:
            station["service"] |= {"type": "gamma", "scv": scv}
        return solve(model, method=ENTROPY)["system"]["throughput"]

    assert throughput(0.5) > throughput(1) > throughput(4)


@pytest.mark.parametrize(("method", "rule"), WAYS)
@settings(max_examples=5, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.floats(0.3, 3), st.integers(1, 2), st.integers(2, 5)), min_size=3, max_size=5
    ),
    st.floats(0, 1),
)
def test_customers_and_flows_are_conserved_within_the_capacities(method, rule, stations, share):
    rooms = [capacity for *_, capacity in stations]
    population = min(rooms) + 1 + int(share * (sum(rooms) - min(rooms) - 2))
    found = solve(ring(population, rule, *stations), method=method)
    assert found["system"]["mean_in_system"] == close(population, 1e-6)
    for station, (mean, servers, capacity) in zip(
        found["stations"].values(), stations, strict=True
    ):
        assert station["throughput"] == close(found["system"]["throughput"], 1e-6)
        assert station["throughput"] <= servers / mean * (1 + 1e-6)
        assert station["mean_in_system"] <= capacity + 1e-9


@pytest.mark.parametrize(("method", "rule"), WAYS)
def test_a_full_ring_is_a_deadlock(method, rule):
    assert refusal(ring(4, rule, (1, 1, 2), (1, 1, 2)), method=method)["code"] == "deadlock"


def test_an_unsettled_iteration_is_refused(monkeypatch):
    monkeypatch.setattr(settle, "MOST_STEPS", 2)
    model = ring(5, "after_service", (1, 1, 2), (2, 1, 3), (1, 1, 2))
    assert refusal(model, method=BALANCED)["code"] == "not_converged"


def test_mixed_rules_are_refused():
    model = ring(5, "after_service", (1, 1, 2), (2, 1, 3), (1, 1, 2))
    model["stations"][0]["blocking"] = "repeat_fixed"
    assert "one `blocking` rule" in refusal(model, method=BALANCED)["detail"]
