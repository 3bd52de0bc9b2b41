import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import close, queue, refusal, solve

CONSTANT = {"type": "deterministic", "mean": 1}


@pytest.mark.parametrize(
    ("rate", "service", "mean_wait"),
    [
        (0.8, CONSTANT, 2),
        (0.9, {"type": "erlang", "phases": 3, "mean": 1}, 6),
        (0.45, {"type": "uniform", "min": 1, "max": 3}, 9.75),
        (0.5, {"type": "gamma", "mean": 1, "scv": 4}, 2.5),
    ],
)
def test_single_server_means(rate, service, mean_wait):
    result = solve(queue(arrivals={"rate": rate}, service=service), method="pollaczek_khinchine")
    assert result["method"]["accuracy"] == "exact"
    assert result["system"]["mean_wait"] == close(mean_wait)
    assert result["warnings"] == []


@given(load=st.floats(1e-6, 0.999), mean=st.floats(1e-9, 1e9))
def test_exponential_service_gives_the_geometric_queue(load, mean):
    model = queue(arrivals={"rate": load / mean}, service={"mean": mean})
    system = solve(model, method="pollaczek_khinchine")["system"]
    assert system["mean_in_system"] == close(load / (1 - load))
    assert system["prob_empty"] == close(1 - load)


def test_a_load_near_one_keeps_its_digits():
    rate = 3 - 1e-12
    load = Fraction(rate) / 3
    model = queue(arrivals={"rate": rate}, service={"type": "deterministic", "rate": 3})
    assert solve(model)["system"]["mean_wait"] == close(float(load / (1 - load) / 6), 1e-13)


@pytest.mark.parametrize(
    ("arrivals", "prob_empty"), [({"rate": 3}, math.exp(-3)), ({"rate": 3, "scv": 5}, None)]
)
def test_nobody_waits_for_infinite_servers(arrivals, prob_empty):
    result = solve(queue(arrivals=arrivals, service=CONSTANT, servers="infinite"))
    assert result["method"]["accuracy"] == "exact"
    assert result["system"]["mean_in_system"] == close(3)
    assert result["system"]["mean_wait"] == 0
    assert result["system"].get("prob_empty") == prob_empty
    assert "utilization" not in result["system"]


def test_the_infinite_server_means_refuse_one_server():
    model = queue(arrivals={"rate": 0.5}, service=CONSTANT)
    assert refusal(model, method="general_infinite_servers")["code"] == "no_method"


def test_an_arrival_scv_of_one_is_not_silently_taken_as_poisson():
    result = solve(queue(arrivals={"rate": 0.5, "scv": 1}, service=CONSTANT))
    assert "/model/arrivals" in result["warnings"][0]
