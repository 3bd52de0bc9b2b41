import json

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from solvers import operations
from solvers.model import chain_transitions
from tests.support import close, refusal, solve

seeded = settings(max_examples=25, deadline=None, derandomize=True)


def chain(**fields):
    return {"kind": "chain", **fields}


def line(births, deaths, **fields):
    return {"kind": "birth_death", "birth_rates": births, "death_rates": deaths, **fields}


def listed(*moves, key="rate"):
    return [{"from": source, "to": target, key: weight} for source, target, weight in moves]


def stiff_rates(count, seed):
    random = np.random.default_rng(seed)
    linked = (random.random((count, count)) < 0.4) | (np.roll(np.eye(count), 1, axis=1) > 0)
    return linked * 10 ** random.uniform(-20, 0, (count, count)) * (1 - np.eye(count))


def generator(rates):
    return (rates - np.diag(rates.sum(axis=1))).tolist()


def exact_generator(rates):
    exact = mpmath.matrix(rates.tolist())
    return exact - mpmath.diag(list(exact * mpmath.ones(len(rates), 1)))


@seeded
@given(count=st.integers(2, 6), seed=st.integers(0, 10**6), power=st.integers(-2, 24))
def test_stiff_chains_match_the_exponential_at_any_time(count, seed, power):
    rates, start = stiff_rates(count, seed), np.eye(count)[0].tolist()
    system = solve(chain(matrix=generator(rates), initial=start), times=[10.0**power])["system"]
    with mpmath.workdps(120):
        exact = exact_generator(rates)
        then = [float(value) for value in mpmath.expm(exact * 10.0**power)[0, :]]
        exact[:, 0] = mpmath.ones(count, 1)
        steady = [float(value) for value in mpmath.lu_solve(exact.T, start)]
    assert system["state_probabilities"] == close(steady, 1e-13)
    assert system["transient"][0]["state_probabilities"] == close(then, 1e-10)
    assert "mean_time_to_absorption" not in system


@seeded
@given(count=st.integers(3, 7), seed=st.integers(0, 10**6))
def test_absorption_matches_the_fundamental_matrix(count, seed):
    rates, start = stiff_rates(count, seed), np.full(count, 1 / count).tolist()
    rates[-2:] = 0
    system = solve(chain(matrix=generator(rates), initial=start))["system"]
    with mpmath.workdps(200):
        exact, passing = exact_generator(rates), count - 2
        times = mpmath.matrix([start[:passing]]) * (-exact[:passing, :passing]) ** -1
        ends = [float(value) + 1 / count for value in times * exact[:passing, passing:]]
    assert system["mean_time_to_absorption"] == close(float(sum(times)), 1e-12)
    assert system["state_probabilities"] == close([0] * passing + ends, 1e-12)


def test_closed_classes_are_mixed_by_the_start_or_else_named():
    moves = listed(("go", "a", 1), ("go", "end", 3), ("a", "b", 1), ("b", "a", 4))
    system = solve(chain(transitions=moves, initial=[1, 0, 0, 0]))["system"]
    assert system["state_names"] == ["go", "a", "end", "b"]
    assert system["state_probabilities"] == close([0, 0.2, 0.75, 0.05])
    assert '{"a", "b"}, {"end"}' in refusal(chain(transitions=moves))["detail"]


def test_a_periodic_chain_keeps_its_phase_for_ever():
    moves = listed((0, "b", 1), ("b", 2, 1), ("c", "a", 1), key="probability")
    model = chain(time="discrete", states=["a", "b", "c"], transitions=moves, initial=[1, 0, 0])
    system = solve(model, times=[10**15, 0, 2])["system"]
    assert system["state_probabilities"] == close([1 / 3] * 3)
    assert [point["state_probabilities"].index(1) for point in system["transient"]] == [1, 0, 2]
    assert refusal(model, times=[1, 1.5])["errors"][0]["pointer"] == "/times/1"


def test_gamblers_ruin():
    moves = [(n, n + step, 0.5) for n in range(1, 1000) for step in (-1, 1)]
    start = np.eye(1001)[300].tolist()
    model = chain(time="discrete", transitions=listed(*moves, key="probability"), initial=start)
    system = solve(model, times=[200])["system"]
    assert system["mean_time_to_absorption"] == close(300 * 700)
    assert system["state_probabilities"][-1] == close(0.3)
    walked = system["transient"][0]["state_probabilities"][100:501:2]
    assert walked == close(binom.pmf(range(201), 200, 0.5))


def test_independent_machines_are_binomial_at_every_time():
    count, times = 3000, [0.4, 0, 0.01]
    model = line([2.0 * (count - n) for n in range(count)], list(range(1, count + 1)))
    system = solve(model | {"initial": [1] + [0] * count}, times=times)["system"]
    assert (system["mean_in_system"], system["mean_response_time"]) == close((2000, 1))
    for time, point in zip(times, system["transient"], strict=True):
        share = -2 / 3 * np.expm1(-3 * time)
        exact = binom.pmf(range(count + 1), count, share)
        assert np.abs(point["state_probabilities"] - exact).sum() < 1e-11
        assert point["mean_in_system"] == close(count * share)


def test_a_large_chain_is_seen_to_settle():
    model = line([1] * 5000, [2] * 5000, initial=[1] + [0] * 5000)
    for point in solve(model, times=[1e12, 1e30])["system"]["transient"]:
        assert point["prob_empty"] == close(0.5)


def test_a_valley_deeper_than_a_double():
    shares = solve(line([1] * 2000 + [9] * 2000, [9] * 2000 + [1] * 2000))["system"]
    assert (shares["prob_empty"], shares["mean_in_system"]) == close((4 / 9, 2000))


def test_absorption_past_a_double_is_left_out():
    result = solve(line([0] + [9] * 999, [1] * 1000, initial=[0] * 1000 + [1]))
    assert result["system"]["prob_empty"] == 1
    assert "mean_time_to_absorption" not in result["system"]
    assert "too long" in result["warnings"][0]


@pytest.mark.parametrize("label", [int, str])
def test_packed_transitions_give_the_same_answer(monkeypatch, label):
    monkeypatch.setattr(chain_transitions, "PACKED_FROM", 0)
    moves = listed(*((label(n), label((n + 1) % 3), 2**n) for n in range(3)))
    document = chain_transitions.read_document(
        json.dumps({"model": chain(transitions=moves)}).encode()
    )
    shares = operations.run("solve", document)["system"]["state_probabilities"]
    assert shares == close([4 / 7, 2 / 7, 1 / 7])


@pytest.mark.parametrize(
    ("model", "pointer"),
    [
        (chain(), "matrix"),
        (chain(matrix=[[-1, 1], [0]]), "matrix/1"),
        (chain(matrix=[[0.5, 0.5], [1, 0]]), "matrix/0/0"),
        (chain(matrix=[[-1, 1], [-1, 1]]), "matrix/1/0"),
        (chain(matrix=[[1, 0], [0.5, 0.4]], time="discrete"), "matrix/1"),
        (chain(matrix=[[0]], states=["a", "b"]), "states"),
        (chain(matrix=[[0]], states=["a", "a"]), "states/1"),
        (chain(matrix=[[0]], initial=[0.5, 0.5]), "initial"),
        (chain(transitions=[]), "transitions"),
        (chain(transitions=[7]), "transitions/0"),
        (chain(transitions=listed((0, 1, 1), (1, 0, -1))), "transitions/1/rate"),
        (chain(transitions=listed((0, True, 1))), "transitions/0/to"),
        (chain(transitions=listed((-1, 0, 1))), "transitions/0/from"),
        (chain(transitions=[{"to": 0, "rate": 1}]), "transitions/0/from"),
        (chain(transitions=listed((0, 1, 1), key="rat")), "transitions/0/rat"),
        (chain(transitions=listed((0, 1, 1)), time="discrete"), "transitions/0/rate"),
        (chain(transitions=listed(("a", 1, 1))), "transitions/0/to"),
        (chain(transitions=listed(("a", "c", 1)), states=["a", "b"]), "transitions/0/to"),
        (chain(transitions=listed((2, 0, 1)), states=["a", "b"]), "transitions/0/from"),
        (
            chain(transitions=listed((0, 1, 0.5), key="probability"), time="discrete"),
            "transitions/0/probability",
        ),
        (line([1, 1], [1]), "death_rates"),
        (line([1], [1]), "initial"),
    ],
)
def test_faults_are_pointed_at(model, pointer):
    assert refusal(model, times=[1])["errors"][0]["pointer"] == f"/model/{pointer}"
