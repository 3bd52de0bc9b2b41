import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.networks.approximate import newton
from tests.support import close, refusal, solve

both = pytest.mark.parametrize("method", ["linearizer", "schweitzer"])
seeded = settings(max_examples=25, derandomize=True, deadline=None)


def sharing(demands, servers, populations, think_times):
    stations = [
        {"name": f"s{k}", "servers": count, "discipline": "processor_sharing"}
        for k, count in enumerate(servers)
    ]
    classes = [
        {
            "name": f"c{c}",
            "population": population,
            "think_time": think_times[c],
            "service": {f"s{k}": {"mean": mean} for k, mean in enumerate(demands[c])},
        }
        for c, population in enumerate(populations)
    ]
    return {"kind": "network", "stations": stations, "classes": classes}


def ring(population, means, servers=None, **fields):
    stations = [
        {"name": f"s{k}", "service": {"mean": mean}, "servers": servers[k] if servers else 1}
        for k, mean in enumerate(means)
    ]
    return {"kind": "network", "population": population, "stations": stations, **fields}


def exact_throughputs(demands, servers, populations, think_times):
    """From the normalizing constants of the product form."""

    @functools.cache
    def weight(k, counts):
        if not any(counts):
            return 1.0
        times = think_times if k < 0 else [row[k] for row in demands]
        speed = sum(counts) if k < 0 else min(sum(counts), servers[k])
        return sum(times[c] * weight(k, fewer(counts, c)) for c in np.flatnonzero(counts)) / speed

    @functools.cache
    def constant(k, counts):
        if k < 0:
            return weight(k, counts)
        return sum(
            weight(k, here) * constant(k - 1, tuple(np.subtract(counts, here).tolist()))
            for here in np.ndindex(*(count + 1 for count in counts))
        )

    def fewer(counts, c):
        return tuple(count - (index == c) for index, count in enumerate(counts))

    last, whole = len(servers) - 1, tuple(populations)
    return [constant(last, fewer(whole, c)) / constant(last, whole) for c in range(len(whole))]


@st.composite
def small_networks(draw):
    classes, stations = draw(st.integers(1, 2)), draw(st.integers(1, 4))

    def some(values, size):
        return st.lists(values, min_size=size, max_size=size)

    return (
        draw(some(some(st.floats(0.1, 3), stations), classes)),
        draw(some(st.sampled_from([1, 1, 1, 2, 4]), stations)),
        draw(some(st.integers(1, 5), classes)),
        draw(some(st.sampled_from([0, 1, 10]), classes)),
    )


@settings(seeded, max_examples=100)
@given(small_networks())
def test_bounds_contain_the_exact_answer(parts):
    result = solve(sharing(*parts), method="bounds")
    throughputs = np.array(exact_throughputs(*parts))
    responses = parts[2] / throughputs - parts[3]
    exact = [*zip(throughputs, responses, strict=True)]
    exact.append((throughputs.sum(), np.average(responses, weights=throughputs)))
    for found, values in zip([*result["classes"].values(), result["system"]], exact, strict=True):
        for name, value in zip(("throughput", "mean_response_time"), values, strict=True):
            assert found["lower_bounds"][name] <= value * (1 + 1e-10)
            assert found["upper_bounds"][name] >= value * (1 - 1e-10)


def test_bounds_meet_on_a_balanced_network_all_along_the_curve():
    for point in solve(ring(9, [2, 2, 2]), method="bounds", curve=True)["curve"]:
        exact = point["population"] / (2 * (point["population"] + 2))
        assert point["system"]["lower_bounds"]["throughput"] == close(exact)
        assert point["system"]["upper_bounds"]["throughput"] == close(exact)


@seeded
@given(small_networks())
def test_linearizer_is_near_the_exact_answer(parts):
    classes = solve(sharing(*parts), method="linearizer")["classes"]
    assert [c["throughput"] for c in classes.values()] == close(exact_throughputs(*parts), 0.06)


@both
def test_limits_are_exact(method):
    def throughput(model):
        return solve(model, method=method)["system"]["throughput"]

    assert throughput(ring(1, [1, 2, 3], [1, 4, 1], think_time=4)) == close(0.1)
    assert throughput(ring(50, [2, 3], ["infinite"] * 2)) == close(10)
    assert throughput(ring(64, [2], [64])) == close(32)
    for point in solve(ring(6, [2, 2, 2]), method=method, curve=True)["curve"]:
        population = point["population"]
        assert point["system"]["throughput"] == close(population / (2 * (population + 2)))


@both
@pytest.mark.parametrize("population", [10**5, 10**9, 10**12])
def test_huge_populations_leave_the_other_stations_open_queues(method, population):
    result = solve(ring(population, [1, 0.99, 950], [1, 1, 1000]), method=method)
    alone = {"kind": "queue", "arrivals": {"rate": 1}, "service": {"mean": 950}, "servers": 1000}
    assert result["system"]["throughput"] == close(1, 1e-5)
    assert result["stations"]["s1"]["mean_in_system"] == close(99, 0.01)
    assert result["stations"]["s2"]["mean_wait"] == close(solve(alone)["system"]["mean_wait"], 0.02)


def test_load_factors_can_stand_for_servers():
    plain, factored = ring(12, [1, 3.5], [1, 4]), ring(12, [1, 3.5])
    factored["stations"][1]["load_factors"] = [1, 2, 3, 4]
    first, second = (solve(m, method="linearizer")["system"] for m in (plain, factored))
    assert second["throughput"] == close(first["throughput"], 1e-4)


def mixed(discipline, rate, scv=1):
    service = {"cpu": {"mean": 1, "scv": scv}}
    classes = [
        {"name": "high", "arrivals": {"cpu": {"rate": rate}}, "service": service},
        {"name": "low", "arrivals": {"cpu": {"rate": 0.3}}, "service": {"cpu": {"mean": 0.5}}},
        {"name": "rare", "population": 1, "think_time": 1e12, "service": {"cpu": {"mean": 1}}},
    ]
    stations = [{"name": "cpu", "discipline": discipline}]
    return {"kind": "network", "stations": stations, "classes": classes}


@pytest.mark.parametrize("discipline", ["fcfs", "priority", "priority_resume", "processor_sharing"])
def test_open_classes_alone_meet_the_formulas_for_one_server(discipline):
    model = mixed(discipline, 0.5, scv=3)
    classes = [
        {"name": c["name"], "arrivals": c["arrivals"]["cpu"], "service": c["service"]["cpu"]}
        for c in model["classes"][:2]
    ]
    exact = solve({"kind": "queue", "discipline": discipline, "classes": classes})["classes"]
    found = solve(model, method="linearizer")["classes"]
    for name in exact:
        assert found[name]["mean_wait"] == close(exact[name]["mean_wait"], 1e-8)


def test_overload_by_open_classes_is_refused():
    assert refusal(mixed("fcfs", 0.9), method="linearizer")["code"] == "unstable"


def test_constant_service_is_approximate_and_never_overworks_a_server():
    model = ring(8, [1, 0.3], think_time=0.5)
    model["stations"][0]["service"]["type"] = "deterministic"
    result = solve(model, method="linearizer")
    assert result["method"]["accuracy"] == "approximate"
    assert result["system"]["throughput"] == close(1, 1e-3)
    assert "no product form" in result["warnings"][0]


def test_an_unsettled_iteration_is_no_answer(monkeypatch):
    monkeypatch.setattr(newton, "MOST_STEPS", 2)
    assert refusal(ring(1000, [1, 2]), method="schweitzer")["code"] == "not_converged"


@both
def test_a_starved_class_gets_no_number(method):
    model = sharing([[1], [1]], [1], [1, 1], [0, 1])
    model["stations"][0]["discipline"] = "priority_resume"
    assert refusal(model, method=method)["code"] == "not_converged"
    model["classes"][0]["think_time"] = 0.01
    assert "take 99.0% of station" in solve(model, method=method)["warnings"][-1]


@both
def test_an_empty_class_changes_nothing(method):
    with_empty = sharing([[1, 2], [3, 1]], [1, 2], [7, 0], [1, 0])
    without = sharing([[1, 2]], [1, 2], [7], [1])
    first, second = (solve(m, method=method)["system"] for m in (with_empty, without))
    assert first["throughput"] == close(second["throughput"])


def test_linearizer_sees_that_others_leave_a_server_sooner_without_the_arrival():
    """One customer stays at `a`, so its absence shortens the line there by more than one."""
    model = {
        "kind": "network",
        "stations": [
            {"name": "a", "service": {"mean": 0.6}},
            {"name": "b", "service": {"mean": 0.8}},
        ],
        "classes": [
            {"name": "batch", "population": 1, "visits": {"a": 1}},
            {"name": "users", "population": 3, "think_time": 1},
        ],
    }
    found, exact = solve(model, method="linearizer"), solve(model, method="mva")
    for name, measures in exact["classes"].items():
        assert found["classes"][name]["throughput"] == close(measures["throughput"], 0.01)
    assert found["stations"]["a"]["utilization"] <= 1
