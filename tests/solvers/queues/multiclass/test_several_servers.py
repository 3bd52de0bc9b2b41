import math

import numpy as np
import pytest

from tests.solvers.queues.multiclass.models import classes, customer_chain
from tests.support import close, queue, refusal, solve

ORDERS = ["priority", "priority_resume"]
MEANS = ["mean_wait", "mean_in_system", "prob_wait", "utilization"]


@pytest.mark.parametrize("discipline", ORDERS)
@pytest.mark.parametrize(
    ("servers", "specs"),
    [(1, [(0.3, 1), (0.2, 2)]), (3, [(1, 1), (1.2, 1)]), (3, [(1.5, 1), (1e-9, 1)])],
)
def test_formulas_agree_with_the_chain(discipline, servers, specs):
    model = classes(discipline, *specs, servers=servers)
    formula, chain = solve(model), solve(model, method="priority_chain")
    assert formula["method"]["name"] != "priority_chain"
    assert chain["method"]["accuracy"] == "exact"
    assert formula["system"]["prob_empty"] == close(chain["system"]["prob_empty"])
    for name in "ab":
        for measure in MEANS:
            assert formula["classes"][name][measure] == close(chain["classes"][name][measure], 1e-8)


@pytest.mark.parametrize("discipline", ORDERS)
@pytest.mark.parametrize("patience", [(math.inf,) * 3, (2, 0.5, math.inf)])
def test_the_chain_agrees_with_one_that_lists_customers(discipline, patience):
    specs = list(zip((1, 0.7, 0.4), (1, 2, 0.5), patience, strict=True))
    listed = [(r, m, {"patience": {"mean": p}} if p < math.inf else {}) for r, m, p in specs]
    found = solve(classes(discipline, *listed, servers=2, capacity=5))["classes"]
    expected = customer_chain(specs, 2, 5, discipline == "priority_resume")
    assert [own["mean_in_system"] for own in found.values()] == close(expected)


def test_patience_as_long_as_service_leaves_a_poisson_number_present():
    model = classes("priority", (3, 1), (2, 1), servers=2, patience={"mean": 1})
    result = solve(model, state_probabilities=4)
    poisson = [math.exp(-5) * 5**n / math.factorial(n) for n in range(4)]
    assert result["system"]["state_probabilities"] == close(poisson)
    assert result["classes"]["a"]["prob_abandon"] < result["classes"]["b"]["prob_abandon"]


def test_joint_states_follow_the_order_of_the_list():
    model = classes("priority_resume", (0.2, 2, {"priority": 2}), (0.3, 1, {"priority": 1}))
    result = solve(model, state_probabilities=200)
    joint = np.array(result["system"]["joint_state_probabilities"])
    assert joint.sum(axis=0)[:8] == close(0.7 * 0.3 ** np.arange(8))
    assert joint.sum(axis=1) == close(result["classes"]["a"]["state_probabilities"])
    assert joint[0, 0] == close(0.3)


@pytest.mark.parametrize(("discipline", "tolerance"), [("priority", 0.1), ("priority_resume", 0.2)])
def test_the_approximation_is_near_the_chain(discipline, tolerance):
    model = classes(discipline, (1, 0.8), (0.8, 1.6), servers=3)
    exact, scaled = solve(model), solve(model, method="bondi_buzen")
    assert (exact["method"]["accuracy"], scaled["method"]["accuracy"]) == ("exact", "approximate")
    for name in "ab":
        expected = exact["classes"][name]["mean_wait"]
        assert scaled["classes"][name]["mean_wait"] == close(expected, tolerance)


@pytest.mark.parametrize("method", ["erlang_priority", "bondi_buzen"])
def test_beside_a_starved_class_every_server_is_busy(method):
    found = solve(classes("priority", (1, 1), (5, 1), servers=3), method=method)["classes"]
    assert found["a"]["mean_wait"] == close(1 / (3 - 1))
    assert found["b"]["throughput"] == close(2)


def test_a_chain_past_the_limit_gives_way_to_the_approximation():
    model = classes("priority", (20, 1), (10, 2), (3, 3), servers=50)
    result = solve(model)
    assert result["method"]["name"] == "bondi_buzen"
    assert "priority_chain" in result["warnings"][0]
    assert refusal(model, method="priority_chain")["code"] == "too_large"


def test_priorities_do_not_change_the_total_under_one_rate():
    whole = solve(queue(arrivals={"rate": 990}, service={"mean": 1}, servers=1000))["system"]
    for discipline in ORDERS:
        found = solve(classes(discipline, (500, 1), (400, 1), (90, 1), servers=1000))["system"]
        assert found["mean_wait"] == close(whole["mean_wait"])
