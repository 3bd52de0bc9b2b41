import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from solvers.model.queue import Queue
from tests.support import close, queue, simulate, solve

EXTRAS = {"thresholds": [0.3, 1.5], "percentiles": [90], "state_probabilities": 6}
SHAPES = [
    {"type": "deterministic"},
    {"type": "gamma", "scv": 5},
    {"type": "gamma", "scv": 0.01},
    {"type": "lognormal", "scv": 3},
    {"type": "pareto", "scv": 2},
    {"type": "weibull", "scv": 0.3},
    {"type": "generalized_exponential", "scv": 3},
]


def numbers(system):
    for name, value in system.items():
        for place, item in enumerate(value if isinstance(value, list) else [value]):
            last = item.get("probability", item["time"]) if isinstance(item, dict) else item
            yield (name, place), last


def constant(servers, load):
    service = {"type": "deterministic", "mean": 1}
    return queue(arrivals={"rate": servers * load}, service=service, servers=servers)


@pytest.mark.parametrize(
    ("servers", "load"), [(2, 1e-6), (2, 0.8), (7, 0.5), (100, 0.2), (100, 0.96), (5000, 0.995)]
)
def test_constant_service_against_pollaczeks_series(servers, load):
    steps = np.arange(1, 3000)
    arrived, served = steps * servers * load, steps * servers
    excess = arrived * special.pdtrc(served - 1, arrived) - served * special.pdtrc(served, arrived)
    prob_wait = -math.expm1(-(special.pdtrc(served - 1, arrived) / steps).sum())
    found = solve(constant(servers, load), method="crommelin")["system"]
    assert found["mean_wait"] == close((excess / arrived).sum(), 1e-8)
    assert found["prob_wait"] == close(prob_wait, 1e-8)


@pytest.mark.parametrize("load", [0.01, 0.5, 0.9, 1 - 1e-10])
def test_one_constant_server_against_erlang(load):
    found = solve(constant(1, load), method="crommelin", thresholds=[1.5])["system"]
    within = (1 - load) * (math.exp(1.5 * load) - load / 2 * math.exp(load / 2))
    assert found["mean_wait"] == close(load / (2 * (1 - load)))
    assert found["wait_tail"][0]["probability"] == close(1 - within, 1e-7)


@pytest.mark.parametrize(
    ("method", "servers", "capacity", "load"),
    [
        *[("general_arrivals", c, None, load) for c in (1, 3, 400) for load in (0.3, 1 - 1e-9)],
        *[("general_arrivals", c, k, load) for c, k in ((1, 1), (50, 90)) for load in (0.05, 9)],
        *[("mg1_finite_buffer", 1, k, load) for k in (1, 2, 300) for load in (0.2, 1, 7)],
    ],
)
def test_markovian_stations_agree_to_the_smallest_probability(method, servers, capacity, load):
    model = queue(
        arrivals={"rate": servers * load}, service={"mean": 1}, servers=servers, capacity=capacity
    )
    exact = dict(numbers(solve(model, **EXTRAS)["system"]))
    for key, value in numbers(solve(model, method=method, **EXTRAS)["system"]):
        assert value == close(exact[key], 1e-8), key


@pytest.mark.parametrize("shape", SHAPES)
def test_loss_system_against_takacs(shape):
    model = queue(arrivals={**shape, "rate": 4}, service={"mean": 1}, servers=8, capacity=8)
    stays = Queue.model_validate(model).arrivals.transform(np.arange(1.0, 9))
    inverse = 1 + special.comb(8, np.arange(1, 9)) @ np.cumprod((1 - stays) / stays)
    assert solve(model, method="general_arrivals")["system"]["prob_loss"] == close(1 / inverse)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape["type"] != "pareto"])
def test_a_long_buffer_is_nearly_pollaczek_khinchine(shape):
    model = queue(arrivals={"rate": 0.6}, service={**shape, "mean": 1})
    found = solve(model | {"capacity": 1500}, method="mg1_finite_buffer")["system"]
    assert found["mean_wait"] == close(0.75 * (1 + shape.get("scv", 0)), 1e-4)


@settings(max_examples=40, deadline=None)
@given(
    st.sampled_from(SHAPES),
    st.sampled_from([1, 2, 12]),
    st.sampled_from([0, 1, 30]),
    st.sampled_from([1e-4, 0.3, 1, 2, 2000]),
)
def test_time_and_customers_are_conserved(shape, servers, room, load):
    rate, size = servers * load, servers + room
    models = {
        "general_arrivals": queue(
            arrivals={**shape, "rate": rate}, service={"mean": 1}, servers=servers, capacity=size
        ),
        "mg1_finite_buffer": queue(
            arrivals={"rate": load}, service={**shape, "mean": 1}, capacity=size
        ),
    }
    for method, model in models.items():
        found = solve(model, method=method, state_probabilities=size + 1)["system"]
        assert sum(found["state_probabilities"]) == close(1, 1e-8)
        assert np.arange(size + 1) @ found["state_probabilities"] == close(found["mean_in_system"])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("load", [0.5, 0.99])
def test_the_idle_servers_are_those_to_spare(shape, load):
    model = queue(arrivals={**shape, "rate": 5 * load}, service={"mean": 1}, servers=5)
    shares = solve(model, method="general_arrivals", state_probabilities=5)["system"]
    assert np.arange(5, 0, -1) @ shares["state_probabilities"] == close(5 * (1 - load), 1e-8)


@pytest.mark.parametrize(
    "model",
    [
        constant(3, 0.85),
        queue(arrivals={"rate": 0.8}, service={"type": "pareto", "mean": 1, "scv": 2}, capacity=9),
        queue(arrivals={"type": "pareto", "rate": 2.4, "scv": 2}, service={"mean": 1}, servers=3),
        queue(
            arrivals={"type": "uniform", "min": 0, "max": 0.6},
            service={"mean": 1},
            servers=3,
            capacity=6,
        ),
        queue(arrivals={"rate": 0.6}, service={"type": "empirical", "values": [1, 3]}, capacity=4),
    ],
)
def test_against_simulation(model):
    simulated = dict(
        numbers(simulate(model, customers=400_000, **EXTRAS)["system"] | {"half_widths": []})
    )
    result = solve(model, **EXTRAS)
    assert result["method"]["accuracy"] == "exact"
    for key, value in numbers(result["system"]):
        assert value == pytest.approx(simulated[key], rel=0.03, abs=1e-3), key
