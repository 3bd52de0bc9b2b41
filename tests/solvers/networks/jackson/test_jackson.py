import heapq
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from solvers import operations
from solvers.chains.steady import steady_state
from solvers.model.errors import Unstable
from solvers.networks.traffic.draining import drain, half_life
from solvers.work import unwatched
from tests.solvers.networks.opened import opened, stop, visitor
from tests.support import close, queue, refusal, solve

CONSTANT = {"type": "deterministic", "mean": 2}


def chain_of_two(top, moves):
    """The long run of two counts below `top`. `moves` gives rates by the change in each."""
    rates = np.zeros((top, top, top, top))
    for one, two in np.ndindex(top, top):
        for (up, across), rate in moves(one, two).items():
            if 0 <= one + up < top and 0 <= two + across < top:
                rates[one, two, one + up, two + across] = rate
    return steady_state(csr_array(rates.reshape(top**2, -1))).reshape(top, top)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.integers(1, 4), st.lists(st.floats(0.9, 3), min_size=1, max_size=4), st.floats(0.01, 0.4))
def test_feedback_and_load_factors_agree_with_the_chain(servers, factors, back):
    def moves(one, two):
        served = factors[min(two, len(factors)) - 1] / 0.8
        return {
            (1, 0): 0.2,
            (-1, 1): min(one, servers),
            (1, -1): served * back,
            (0, -1): served * (1 - back),
        }

    joint, counts = chain_of_two(28, moves), np.arange(28)
    model = opened(
        stop("a", 1, 0.2, servers=servers, routing={"b": 1}),
        stop("b", 0.8, load_factors=factors, routing={"a": back}),
    )
    result = solve(model, state_probabilities=4)
    for name, states, most in (("a", joint.sum(axis=1), servers), ("b", joint.sum(axis=0), 1)):
        found = result["stations"][name]
        assert found["state_probabilities"] == close(states[:4])
        assert found["mean_in_system"] == close(states @ counts)
        assert found["mean_in_queue"] == close(states @ np.maximum(counts - most, 0))
        assert found["prob_wait"] == close(states[most:].sum())
    whole = [np.fliplr(joint).trace(27 - total) for total in range(4)]
    assert result["system"]["state_probabilities"] == close(whole)
    assert result["system"]["prob_empty"] == close(joint[0, 0])


def test_classes_that_share_two_processors_agree_with_the_chain():
    def moves(one, two):
        speed = min(1, 2 / max(one + two, 1))
        return {(1, 0): 0.3, (0, 1): 0.1, (-1, 0): one * speed, (0, -1): two * speed / 4}

    joint = chain_of_two(28, moves)
    classes = [visitor("x", "a", 0.3), visitor("y", "a", 0.1, service={"a": {"mean": 4}})]
    model = opened(stop("a", 1, servers=2, discipline="processor_sharing"), classes=classes)
    result = solve(model, percentiles=[50])
    assert result["classes"]["x"]["mean_in_system"] == close(joint.sum(axis=1) @ np.arange(28))
    assert result["classes"]["y"]["mean_in_system"] == close(joint.sum(axis=0) @ np.arange(28))
    assert result["stations"]["a"]["prob_wait"] == 0
    assert "wait_percentiles" not in result["stations"]["a"]


@pytest.mark.parametrize(
    "fields",
    [
        {"servers": 3},
        {"servers": "infinite"},
        {"servers": "infinite", "load_factors": [1, 3]},
        {"servers": 2, "load_factors": [1.5, 3]},
    ],
)
def test_a_station_is_the_queue_that_it_would_be_alone(fields):
    asked = {"percentiles": [90], "thresholds": [1], "state_probabilities": 3}
    alone = solve(queue(arrivals={"rate": 2}, service={"mean": 1}, **fields), **asked)["system"]
    found = solve(opened(stop("a", 1, 1, routing={"a": 0.5}, **fields)), **asked)["stations"]["a"]
    assert (found.pop("visits"), "wait_tail" in found) == (close(2), True)
    for name in found.keys() - {"mean_residence_time"}:
        listed = name.endswith(("tail", "percentiles"))
        assert (found[name][0] if listed else found[name]) == close(
            alone[name][0] if listed else alone[name]
        )


def departures(arrivals, mean, servers, random):
    free, found = [0.0] * servers, np.empty(len(arrivals))
    order = arrivals.argsort()
    for index, service in zip(order, random.exponential(mean, len(order)).tolist(), strict=True):
        found[index] = max(free[0], arrivals[index]) + service
        heapq.heapreplace(free, found[index])
    return found


def test_a_line_with_several_servers_at_its_ends_agrees_with_a_simulation():
    random = np.random.default_rng(1)
    start = random.exponential(1, 150_000).cumsum()
    times = departures(start + random.gamma(3, 1 / 3, len(start)), 1.2, 2, random) + 2
    times = departures(departures(times, 0.5, 1, random), 1.8, 3, random) - start
    model = opened(
        stop("in", 1, 1, servers="infinite", service={"type": "erlang", "mean": 1, "phases": 3}),
        stop("a", 1.2, servers=2),
        stop("belt", 2, servers="infinite", service=CONSTANT),
        stop("b", 0.5),
        stop("c", 1.8, servers=3),
    )
    result = solve(model, percentiles=[10, 50, 95])
    found = [point["time"] for point in result["system"]["response_time_percentiles"]]
    assert found == close(np.percentile(times, [10, 50, 95]), 0.015)
    (warning,) = result["warnings"]
    assert "end-to-end wait" in warning


def test_a_tree_mixes_its_paths_and_the_system_its_classes():
    classes = [visitor("x", "a", 1, routing={"a": {"b": 0.5, "c": 0.25}}), visitor("y", "c", 3)]
    classes[1]["routing"] = {"c": {}}
    model = opened(stop("a", 1 / 2), stop("b", 1 / 1.5), stop("c", 1 / 5.25), classes=classes)
    result = solve(model, thresholds=[3])
    one, two = math.exp(-3), math.exp(-6)
    first = 0.25 * one + 0.5 * 4 * one + 0.25 * (2 * one - two)
    tails = [result["classes"]["x"], result["classes"]["y"], result["system"]]
    found = [measures["response_time_tail"][0]["probability"] for measures in tails]
    assert found == close([first, two, (first + 3 * two) / 4])
    assert result["classes"]["y"]["wait_tail"][0]["probability"] == close(3.25 / 5.25 * two)


def between(**fields):
    return opened(stop("a", 0.5, 1), stop("b", 0.5, **fields), stop("c", 0.5))


BYPASSING = [visitor("x", "a", 0.5), visitor("y", "a", 0.5, routing={"a": {"c": 1}})]
DEPENDENT = {
    'return to "a"': opened(stop("a", 0.1, 1, routing={"a": 0.5})),
    'pass each other at "b"': between(servers=2),
    'at "b", between': between(servers="infinite"),
    '"b" does not serve in order': between(discipline="lcfs"),
    '"b" has `load_factors`': between(load_factors=[1, 2]),
    'the delay at "b"': between(servers="infinite", service={"mean": 1, "scv": 3}),
    "which paths": opened(stop("a", 0.1, 1, visits=2)),
    'from "a" to "c"': opened(*(stop(name, 0.5) for name in "abc"), classes=BYPASSING),
}


@pytest.mark.parametrize(("words", "model"), DEPENDENT.items(), ids=DEPENDENT)
def test_tails_that_are_not_exact_are_left_out_with_the_reason(words, model):
    result = solve(model, thresholds=[1])
    assert "response_time_tail" not in result["system"]
    assert "response_time_tail" in result["stations"]["a"]
    assert any(words in warning for warning in result["warnings"])


def test_a_long_line_whose_visits_underflow():
    stations = [stop(f"s{i}", 0.5, routing={f"s{i + 1}": 0.1}) for i in range(600)]
    stations[0]["arrivals"] = {"rate": 1}
    result = solve(opened(*stations, stop("s600", 1, load_factors=[2])), state_probabilities=2)
    assert result["stations"]["s250"]["visits"] == close(1e-250)
    assert result["stations"]["s600"]["state_probabilities"] == [1, 0]
    assert result["system"]["bottleneck"] == "s0"


def test_draining_agrees_with_a_dense_solution():
    random = np.random.default_rng(2)
    routing = np.roll(np.eye(60), 1, axis=1) + random.random((60, 60)) ** 40
    routing *= 0.97 / routing.sum(axis=1, keepdims=True)
    entries, sparse = np.eye(60)[0], csr_array(routing)
    found = drain(sparse, entries, half_life(sparse), unwatched)
    assert found == close(np.linalg.solve(np.eye(60) - routing.T, entries), 1e-12)
    assert half_life(sparse / 0.97) is None


def test_overload_is_refused_before_any_work():
    model = opened(stop("a", 0.1, 1, routing={"b": 1}), stop("b", 1.2, routing={"a": 0.5}))
    with pytest.raises(Unstable, match=r'"b" is overloaded: its load is 2\.4 .* 3 servers'):
        operations.prepare("solve", {"model": model})


def test_preemption_on_several_servers_needs_exponential_service():
    station = stop("a", 1, 0.1, servers=2, discipline="lcfs_preemptive", service=CONSTANT)
    assert '"a" preempts' in refusal(opened(station), method="jackson")["detail"]


def test_too_many_state_probabilities_are_refused():
    assert refusal(between(), method="jackson", state_probabilities=10**6)["code"] == "too_large"
