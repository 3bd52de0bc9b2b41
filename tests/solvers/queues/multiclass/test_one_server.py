import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special

from solvers.model.request import SolveRequest
from solvers.model.validation import validate
from solvers.queues import inversion
from solvers.queues.multiclass.interruptions import failures
from tests.solvers.queues.multiclass.models import classes, simulate_one_server, tail
from tests.support import close, queue, solve

PRIORITIES = ["priority", "priority_resume", "priority_restart"]
CONSTANT = {"type": "deterministic", "mean": 1}
UNIFORM = {"type": "uniform", "min": 0.5, "max": 1.5}
ERLANG = {"type": "erlang", "mean": 0.5, "phases": 3}


@pytest.mark.parametrize("discipline", PRIORITIES)
def test_agrees_with_a_simulation(discipline):
    model = classes(discipline, (0.3, ERLANG), (0.15, CONSTANT), (0.1, UNIFORM))
    samplers = [
        (0.3, lambda draw: draw.gammavariate(3, 0.5 / 3)),
        (0.15, lambda draw: 1.0),
        (0.1, lambda draw: draw.uniform(0.5, 1.5)),
    ]
    times = [0, 0.7, 1, 2.5]
    result = solve(model, thresholds=times)
    assert result["method"]["accuracy"] == "exact"
    runs = simulate_one_server(discipline, samplers, 200_000)
    for (name, found), rows in zip(result["classes"].items(), runs, strict=True):
        assert [found["mean_wait"], found["mean_response_time"]] == close(rows.mean(axis=0), 0.03)
        if name == "c" and discipline == "priority_restart":
            assert "no percentiles or tails" in result["warnings"][0]
            continue
        for column, delay in zip(rows.T, ["wait", "response_time"], strict=True):
            seen = [np.mean(column > time + 1e-7) for time in times]
            assert tail(found, delay) == pytest.approx(seen, abs=0.008)


@pytest.mark.parametrize(
    ("discipline", "servers"),
    [("fcfs", 1), *((discipline, 1) for discipline in PRIORITIES), ("priority", 3)],
)
def test_tails_integrate_to_the_moments(discipline, servers):
    specs = [(0.3, 0.6), (0.4, ERLANG)] if servers == 1 else [(1, 1), (0.7, 1)]
    nodes, weights = special.roots_laguerre(40)
    times, weights = nodes / 2.5, weights * np.exp(nodes) / 2.5
    result = solve(classes(discipline, *specs, servers=servers), thresholds=times.tolist())
    for found in (result["system"], *result["classes"].values()):
        for delay in ("wait", "response_time"):
            mean, longer = found[f"mean_{delay}"], np.array(tail(found, delay))
            assert weights @ longer == close(mean, 1e-4)
            if discipline != "priority_restart":
                second = found[f"{delay}_variance"] + mean**2
                assert 2 * weights @ (times * longer) == close(second, 1e-4)


def test_the_first_class_under_preemption_sees_a_queue_of_its_own():
    asked = {"percentiles": [50, 99], "thresholds": [0, 1, 8]}
    first = solve(classes("priority_resume", (0.5, 1), (0.1, 3)), **asked)["classes"]["a"]
    alone = solve(queue(arrivals={"rate": 0.5}, service={"mean": 1}), **asked)["system"]
    for name in ("wait_tail", "wait_percentiles", "response_time_percentiles"):
        assert first[name] == [close(point, 1e-7) for point in alone[name]]


def test_a_constant_service_gives_the_tail_of_erlang_beside_its_kinks():
    times = [0.5, 0.999, 1, 1.001, 2, 3.2]
    model = classes("priority_resume", (0.7, CONSTANT), (0.1, 1))
    first = solve(model, thresholds=times)["classes"]["a"]

    def longer(time):
        gaps = [0.7 * (k - time) for k in range(math.floor(time) + 1)]
        return 1 - 0.3 * sum(x**k * math.exp(-x) / math.factorial(k) for k, x in enumerate(gaps))

    assert tail(first, "wait") == pytest.approx([longer(t) for t in times], abs=1e-6)
    assert tail(first, "response_time") == pytest.approx([longer(t - 1) for t in times], abs=1e-6)


def test_jumps_that_the_inversion_cannot_see_are_owned_up_to():
    result = solve(classes("priority_restart", (0.3, CONSTANT), (0.1, 1)), thresholds=[1])
    assert result["method"]["accuracy"] == "approximate"
    assert "`wait_tail` is approximate" in result["warnings"][0]


@pytest.mark.parametrize("service", [1, CONSTANT])
def test_tails_jump_by_the_chance_of_one_constant_interruption(service):
    model = classes("priority_resume", (0.3, CONSTANT), (0.2, service))
    result = solve(model, thresholds=[1 - 1e-9, 1, 2 - 1e-9, 2])
    assert result["method"]["accuracy"] == "exact"
    low = result["classes"]["b"]
    once = 0.5 * 0.3 * math.exp(-0.3) * (1 / 1.3**2 if service == 1 else math.exp(-0.3))
    assert -np.diff(tail(low, "wait"))[0] == pytest.approx(once, abs=1e-6)
    jump = -np.diff(tail(low, "response_time"))[2]
    assert jump == pytest.approx(0 if service == 1 else once, abs=1e-6)


@pytest.mark.parametrize(
    ("discipline", "method"), [("priority", "cobham"), ("priority_resume", "preemptive_resume")]
)
def test_numbers_present_agree_with_the_chain(discipline, method):
    model = classes(discipline, (0.3, 1), (0.2, 2))
    formula, chain = (solve(model, state_probabilities=20, method=m) for m in (method, "auto"))
    assert chain["method"]["name"] == "priority_chain"
    for name in "ab":
        expected = chain["classes"][name]["state_probabilities"]
        assert formula["classes"][name]["state_probabilities"] == pytest.approx(expected, abs=1e-10)


shares = st.lists(st.tuples(st.floats(0.01, 0.24), st.floats(0.1, 10)), min_size=2, max_size=4)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(shares, st.sampled_from(["priority", "priority_resume"]))
def test_no_order_changes_the_work_present(specs, discipline):
    def work(order):
        found = solve(classes(order, *((load / mean, mean) for load, mean in specs)))["classes"]
        return sum(own["utilization"] * own["mean_response_time"] for own in found.values())

    assert work(discipline) == close(work("fcfs"))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(PRIORITIES), st.floats(-30, 30))
def test_the_time_scale_does_not_matter(discipline, exponent):
    def wait(unit):
        slow = {**ERLANG, "mean": unit}
        model = classes(discipline, (0.01 / unit, unit), (0.2 / unit, slow), (0.1 / unit, slow))
        return solve(model)["classes"]["c"]["mean_wait"] / unit

    assert wait(10**exponent) == close(wait(1))


def test_a_starved_class_still_holds_the_server():
    result = solve(classes("priority", (0.5, 1), (0.4, 2), (0.1, 9)), thresholds=[0])
    first, second, third = result["classes"].values()
    nearly = solve(classes("priority", (0.5, 1), (0.25 - 1e-10, 2)))["classes"]["a"]
    for name in ("mean_wait", "wait_variance", "prob_wait"):
        assert first[name] == close(nearly[name], 1e-8)
    assert second == {"utilization": 0.5, "throughput": 0.25, "stable": False}
    assert third["throughput"] == 0
    assert result["system"] == {"utilization": 1, "throughput": 0.75, "stable": False}
    assert "starved" in result["warnings"][0]


def test_infinite_moments_are_left_out():
    result = solve(classes("priority", (0.3, 1), (0.2, {"type": "pareto", "mean": 1, "scv": 2})))
    assert "mean_wait" in result["system"]
    assert "wait_variance" not in result["system"] | result["classes"]["a"]
    assert "infinite" in result["warnings"][0]


def test_restarts_make_the_wait_infinite_and_then_starve_the_class():
    stable = solve(classes("priority_restart", (0.6, 0.1), (0.1, 1)))["classes"]["b"]
    assert stable["utilization"] == close(0.1 / (1 - 0.6))
    assert "mean_wait" not in stable
    slow = solve(classes("priority_restart", (0.6, 0.1), (0.5, 1)))["classes"]["b"]
    assert slow == close({"throughput": 0.94 * 0.4, "utilization": 0.94, "stable": False})
    long = {"type": "lognormal", "mean": 0.01, "scv": 0.1}
    stuck = solve(classes("priority_restart", (0.1, 1), (0.1, long), (0.1, 1)))["classes"]
    assert stuck["b"]["throughput"] == stuck["c"]["throughput"] == 0


@pytest.mark.parametrize("rate", [1e-7, 0.02, 0.2])
@pytest.mark.parametrize(
    "service",
    [
        UNIFORM,
        {"type": "gamma", "mean": 1, "scv": 0.7},
        {"type": "weibull", "mean": 1, "scv": 0.5},
        {"type": "generalized_exponential", "mean": 0.5, "scv": 3},
        {"type": "coxian", "means": [0.5, 1], "continue_probabilities": [0.4]},
        {"type": "geometric", "mean": 1.5},
    ],
)
def test_failures_agree_with_integration(service, rate):
    request = validate(SolveRequest, {"model": queue(arrivals={"rate": 1}, service=service)})
    time = request.model.service

    def powers(length):
        y = rate * length
        beyond = y * y / 2 * special.hyp1f1(1, 3, y)
        return np.array(
            [np.expm1(y) / rate, np.expm1(y) ** 2 / rate**2, np.exp(y) * beyond / rate**2]
        )

    if time.is_discrete:
        expected = sum(2 / 3**n * powers(n) for n in range(1, 100))
    else:
        expected, _ = integrate.quad_vec(
            lambda x: powers(x) * time.density(x), 0, 80, points=[0.5, 1.5], epsrel=1e-9
        )
    assert failures(time, rate) == close(expected * [rate, rate**2, rate**2], 1e-7)


def test_a_poor_inversion_at_the_systems_percentile_alone_is_owned_up_to(monkeypatch):
    model = classes("priority", (0.3, 1), (0.4, 1))
    sound = solve(model, percentiles=[90])
    assert sound["method"]["accuracy"] == "exact"
    (point,) = sound["system"]["wait_percentiles"]
    invert = inversion.invert

    def poor_there(transform, time, **options):
        found = invert(transform, time, **options)
        return found._replace(error=1e-3) if math.isclose(time, point["time"]) else found

    monkeypatch.setattr(inversion, "invert", poor_there)
    assert "`wait_percentiles` is approximate" in solve(model, percentiles=[90])["warnings"][0]
