import math

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.model.distributions import Deterministic, Empirical, Exponential, Pareto, Uniform
from solvers.networks.fork_join.longest import longest
from solvers.work import unwatched
from tests.support import close, refusal, simulate, solve

ONE, HALF = {"mean": 1}, {"mean": 0.5}


def lone(rate, branches, **fields):
    station = {"name": "f", "arrivals": {"rate": rate}, "branches": branches, **fields}
    return {"kind": "network", "stations": [station]}


def line(*stations, **fields):
    named = [{"name": f"s{at}", **station} for at, station in enumerate(stations)]
    return {"kind": "network", "stations": named, **fields}


@pytest.mark.parametrize("count", [2, 7, 1000])
def test_the_longest_exponential_has_harmonic_moments(count):
    mean, scv = longest([Exponential(mean=3)] * count, unwatched)
    assert mean == close(3 * sum(1 / k for k in range(1, count + 1)))
    assert scv * mean**2 == close(9 * sum(1 / k**2 for k in range(1, count + 1)))


def test_the_longest_of_times_with_jumps_and_bends():
    assert longest([Uniform(min=0, max=1)] * 3, unwatched) == close((3 / 4, 1 / 15))
    mixed = [Deterministic(mean=2), Empirical(values=[1, 4])]
    assert longest(mixed, unwatched) == close((3, 1 / 9))


def test_the_longest_keeps_a_tail_that_barely_has_a_variance():
    time = Pareto(mean=1, scv=50)
    start = time.support[0]
    least = mpmath.quad(lambda t: float(time.survival(float(t))) ** 2 * 2 * t, [0, start, 5, 1e9])
    mean, scv = longest([time, time], unwatched)
    assert mean**2 * (1 + scv) == close(2 * 51 - float(least), 1e-4)


@pytest.mark.parametrize(
    "model",
    [
        lone(0.6, [ONE, ONE]),
        lone(0.4, [ONE, {"type": "uniform", "min": 0, "max": 3}], synchronizing_queues=False),
        lone(2, [ONE, {"type": "deterministic", "mean": 1}], servers="infinite"),
    ],
)
def test_exact_measures_mean_what_the_simulated_do(model):
    result, simulated = solve(model), simulate(model, customers=20_000)["stations"]["f"]
    assert result["method"] == {"name": "fork_join", "accuracy": "exact"}
    shared = result["stations"]["f"].keys() & simulated["half_widths"].keys()
    assert {"mean_wait", "mean_response_time"} <= shared
    for name in shared:
        width = 2.5 * simulated["half_widths"][name] + 1e-9
        assert result["stations"]["f"][name] == pytest.approx(simulated[name], abs=width), name


@pytest.mark.parametrize("method", ["fork_join", "fork_join_decomposition"])
def test_one_branch_is_an_ordinary_open_station(method):
    first = {"arrivals": {"rate": 1.5}, "service": HALF}
    found = solve(line(first, {"branches": [ONE], "servers": 2}), method=method)["system"]
    plain = solve(line(first, {"service": ONE, "servers": 2}))["system"]
    assert found["mean_wait"] == close(plain["mean_wait"])


@pytest.mark.parametrize("method", ["fork_join", "fork_join_marie", "fork_join_flow_equivalent"])
def test_infinite_servers_and_one_branch_keep_a_closed_network_in_product_form(method):
    closed = {"population": 60, "think_time": 20}
    forks = {"branches": [ONE, ONE], "servers": "infinite"}, {"branches": [ONE], "servers": 2}
    plain = {"service": {"mean": 1.5}, "servers": "infinite"}, {"service": ONE, "servers": 2}
    found = solve(line(*forks, {"service": HALF}, **closed), method=method)["system"]
    expected = solve(line(*plain, {"service": HALF}, **closed))["system"]
    for name in ("throughput", "mean_response_time", "mean_wait"):
        assert found[name] == close(expected[name])


@pytest.mark.parametrize("load", [0.01, 0.5, 0.9, 0.999])
def test_the_decomposition_is_near_the_exact_pair(load):
    found = solve(lone(load, [ONE, ONE]), method="fork_join_decomposition")["system"]
    assert found["mean_response_time"] == close((12 - load) / (8 * (1 - load)), 0.02)
    assert "mean_wait" not in found


def test_two_branches_that_feed_themselves_have_the_known_throughput():
    model = line({"branches": [ONE, ONE]}, population=5)
    assert solve(model, method="fork_join_flow_equivalent")["system"]["throughput"] == close(
        10 / 11
    )


def test_marie_matches_a_finite_source_on_the_longest_branch():
    fork = {"branches": [ONE, ONE], "synchronizing_queues": False}
    model = line(fork, population=4, think_time=6)
    source = {"kind": "queue", "population": 4, "arrivals": {"mean": 6}}
    source["service"] = {"type": "coxian", "means": [0.5, 1], "continue_probabilities": [1]}
    found = solve(model, method="fork_join_marie")["system"]["throughput"]
    assert found == close(solve(source)["system"]["throughput"], 0.005)


def test_stability_is_by_the_slowest_branch_or_by_the_longest():
    assert solve(lone(0.9, [ONE, HALF]))["stations"]["f"]["utilization"] == close(0.675)
    assert refusal(lone(1, [ONE, HALF]))["code"] == "unstable"
    problem = refusal(lone(0.9, [ONE, HALF], synchronizing_queues=False))
    assert problem["code"] == "unstable"
    assert "1.05" in problem["detail"]


def test_feedback_is_not_taken_for_a_lone_station():
    model = lone(0.2, [ONE, ONE], routing={"f": 0.5})
    assert solve(model)["method"]["accuracy"] == "approximate"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.01, 0.99), min_size=2, max_size=5))
def test_the_response_lies_between_the_slowest_branch_and_independent_ones(means):
    model = lone(1, [{"mean": mean} for mean in means])
    found = solve(model, method="fork_join_decomposition")["system"]["mean_response_time"]
    alone = [Exponential(mean=mean / (1 - mean)) for mean in means]
    assert max(time.mean for time in alone) <= found * (1 + 1e-12)
    assert found <= 1.01 * longest(alone, unwatched).mean


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(1, 40), st.sampled_from([0.01, 1, 30]), st.booleans(), st.sampled_from([0, 5]))
def test_a_closed_network_never_outruns_its_slowest_branch(population, scv, synchronized, think):
    time = {"type": "gamma", "mean": 1, "scv": scv}
    fork = {"branches": [time, HALF], "synchronizing_queues": synchronized}
    model = line(fork, {"service": time}, population=population, think_time=think)
    throughput = solve(model, method="fork_join_marie")["system"]["throughput"]
    assert 0 < throughput <= math.nextafter(min(1, population / (2 + think)), 2) + 1e-9


@pytest.mark.parametrize("scv", [0.1, 4])
def test_immediate_feedback_gives_the_exact_single_server(scv):
    # In the number present, it is M/G/1 with a geometric sum of services.
    again, load = 0.6, 0.7
    branch = {"type": "gamma", "mean": 1, "scv": scv}
    model = lone(load * (1 - again), [branch], routing={"f": again})
    found = solve(model, method="fork_join_decomposition")["system"]["mean_in_system"]
    assert found == close(load + load**2 * (1 + again + (1 - again) * scv) / (2 * (1 - load)))
