"""Balking, load factors and patience, against the chain of the station and of one customer."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from solvers.queues.birth_death import erlang_a, long_line, long_run
from tests.support import close, queue, solve

TIMES = [0, 0.3, 2, 9]
ASKED = {"thresholds": TIMES, "percentiles": [90], "state_probabilities": 30}


def station(rate, servers=1, **fields):
    return queue(arrivals={"rate": rate}, service={"rate": 1}, servers=servers, **fields)


def assert_same(found, expected, tolerance=1e-9):
    for name, value in expected.items():
        points = isinstance(value, list)
        wanted = [close(v, tolerance) for v in value] if points else close(value, tolerance)
        assert found[name] == wanted, name


def chain_rates(model, top=150):
    present = np.arange(min(model.get("capacity", top), model.get("population", top)) + 1)
    offered = model["arrivals"]["rate"] * (model.get("population", present + 1) - present)
    balking, factors = model.get("balking", [1]), model.get("load_factors")
    listed = [balking[min(n, len(balking) - 1)] for n in present]
    births = offered * (1 / (present + 1) if balking == "discouraged" else np.array(listed, float))
    births[-1] = 0
    busy = np.minimum(present, model["servers"])
    served = np.array([0, *factors])[np.minimum(present, len(factors))] if factors else busy
    return offered, births, served, (present - busy) * model.get("patience", {"rate": 0})["rate"]


def brute_force(model):
    offered, births, served, leaving = chain_rates(model)
    states = np.append(1, np.cumprod(births[:-1] / (served + leaving)[1:]))
    states /= states.sum()
    servers, joining = model["servers"], states @ births
    found = states * births / joining
    expected = {
        "throughput": states @ served,
        "mean_response_time": states @ np.arange(len(states)) / joining,
        "prob_wait": found[servers:].sum(),
        "state_probabilities": [*states, *[0] * 30][:30],
    }
    if "balking" in model or "capacity" in model:
        expected["prob_loss"] = states @ (offered - births) / (states @ offered)
    if "load_factors" in model:
        return expected
    # One customer: in service, or at a place in the line.
    patience, places = model.get("patience", {"rate": 0})["rate"], np.arange(len(states) - servers)
    ahead = servers + patience * places
    moves = np.diag(np.append(-1, -ahead - patience)) + np.diag(ahead, -1)
    start = np.append(found[:servers].sum(), found[servers:-1])
    start = np.append(start, 0)
    rows = [start @ expm(moves * time) for time in TIMES]
    for name, first in (("wait_tail", 1), ("response_time_tail", 0)):
        expected[name] = [
            {"time": time, "probability": row[first:].sum()}
            for time, row in zip(TIMES, rows, strict=True)
        ]
    if patience:
        reaches = np.linalg.solve(-moves[1:, 1:], moves[1:, 0])
        wait = start[1:] @ np.linalg.solve(-moves[1:, 1:], reaches)
        expected["mean_wait_served"] = wait / (start[0] + start[1:] @ reaches)
        expected["prob_abandon"] = states @ leaving / joining
    return expected


@pytest.mark.parametrize(
    "model",
    [
        station(1.5, balking="discouraged"),
        station(2, 2, balking=[1, 0.01, 1, 0.9, 0.5]),
        station(9, 2, balking=[1, 0.5, 0.5, 0.2, 0, 1]),
        station(2, 2, load_factors=[0.1, 5, 0.2, 4]),
        station(3, 2, load_factors=[1, 3, 1], patience={"rate": 0.4}, balking=[0.9, 0.7]),
        station(0.4, 3, population=25, patience={"rate": 0.3}, balking="discouraged"),
        station(0.4, 3, population=25, capacity=9, patience={"rate": 2}),
        station(4, 5, patience={"rate": 0.2}),
        station(9, 2, patience={"rate": 0.2}),
        station(1, 1, patience={"rate": 30}),
        station(9, 2, patience={"rate": 0.01}, capacity=20),
    ],
)
def test_measures_match_the_chain(model):
    assert_same(solve(model, **ASKED)["system"], brute_force(model))


@pytest.mark.parametrize("capacity", [None, 3, 40])
@pytest.mark.parametrize(("rate", "patience"), [(1, 1e-7), (2, 0.05), (30, 0.1), (3, 1e3)])
def test_the_three_methods_for_patience_agree(rate, patience, capacity):
    model = station(rate, 2, patience={"rate": patience}, capacity=capacity)
    expected = solve(model, method="state_dependent", **ASKED)["system"]
    for method in ("erlang_a", "general_patience"):
        assert_same(solve(model, method=method, **ASKED)["system"], expected)


@pytest.mark.parametrize(
    ("rate", "servers", "patience"), [(1e6 + 500, 10**6, 0.01), (1, 1, 1e-9), (1.001, 1, 1e-9)]
)
def test_erlang_a_matches_the_sum_over_millions_of_states(rate, servers, patience):
    model = station(rate, servers, patience={"rate": patience})
    assert_same(solve(model)["system"], solve(model, method="state_dependent")["system"])


@given(load=st.floats(-8, 8), servers=st.sampled_from([1, 9, 10**5, 10**13]), at=st.floats(-30, 9))
def test_erlang_a_conserves_customers_at_any_size(load, servers, at):
    model = station(servers * 10**load, servers, patience={"rate": 10**at})
    system = solve(model, percentiles=[90])["system"]
    served = system["throughput"] / model["arrivals"]["rate"]
    assert served + system["prob_abandon"] == close(1, 1e-10)
    assert load < 1 or at > -9 or system["utilization"] == close(1)


@pytest.mark.parametrize("patience", [1e-9, 0.5])
def test_the_service_level_counts_only_those_served(patience):
    at_once, ever = (erlang_a.erlang_a(8, 7, 1, patience, within) for within in (0, 1e3))
    assert at_once.service_level == close(1 - at_once.prob_wait)
    assert ever.service_level == close(1 - ever.prob_abandon)


@given(
    load=st.floats(0.01, 3),
    servers=st.sampled_from([1, 12, 3000]),
    patience=st.floats(-3, 3),
    within=st.sampled_from([0, 0.01, 0.5, 40]),
)
def test_the_series_for_staffing_agrees_with_the_integral(load, servers, patience, within):
    inputs = (servers, 2 * load * servers, 2, 10**patience, within)
    series, integral = erlang_a.erlang_a(*inputs), erlang_a._by_integral(*inputs)
    assert series[:3] == pytest.approx(integral[:3], rel=1e-9, abs=1e-250)
    assert series.service_level == pytest.approx(integral.service_level, abs=1e-11)


@pytest.mark.parametrize(
    ("rate", "patience", "survival", "limited"),
    [
        (3, {"type": "deterministic", "mean": 2}, lambda x: x < 2, lambda x: min(x, 2)),
        (0.1, {"type": "deterministic", "mean": 20}, lambda x: x < 20, lambda x: min(x, 20)),
        (
            2.5,
            {"type": "weibull", "mean": 2, "scv": 5},
            lambda x: mp.exp(-mp.sqrt(x)),
            lambda x: 2 - 2 * (1 + mp.sqrt(x)) * mp.exp(-mp.sqrt(x)),
        ),
    ],
)
def test_general_patience_matches_its_integrals(rate, patience, survival, limited):
    def integral(weight):
        cuts = [0, 1, 2, 5, 10, 20, 22, 25, 30, 40, 80]
        return mp.quad(lambda x: rate**2 * mp.exp(rate * limited(x) - 2 * x) * weight(x), cuts)

    with mp.workdps(30):
        total = 1 + rate + integral(lambda x: 1)
        expected = {
            "prob_empty": float(1 / total),
            "mean_wait": float(integral(limited) / total),
            "prob_abandon": float(integral(lambda x: 1 - survival(x)) / total),
        }
    assert_same(solve(station(rate, 2, patience=patience))["system"], expected)


@pytest.mark.parametrize(("rate", "capacity"), [(3.99, None), (3.999, 40_000), (4.001, 40_000)])
def test_a_geometric_stretch_agrees_with_its_sum(rate, capacity, monkeypatch):
    model = station(rate, 2, balking=[1, 0.2, 0.9, 1, 0.7, 0.5], capacity=capacity)
    monkeypatch.setattr(long_line, "LONG", 30_000)
    closed = solve(model, **ASKED)["system"]
    monkeypatch.setattr(long_run, "_long_stretch", lambda rates, top: None)
    assert_same(closed, solve(model, **ASKED)["system"])


def test_balking_at_a_fixed_chance_thins_the_arrivals_even_near_saturation():
    thinned = solve(station(2 * 2.999997, 3, balking=[0.5]), **ASKED)["system"]
    plain = solve(station(2.999997, 3), **ASKED)["system"]
    assert_same(thinned, {name: plain[name] for name in thinned} | {"prob_loss": 0.5})


def test_moments_of_one_server():
    system = solve(station(0.5))["system"]
    assert system["response_time_moments"] == close(
        [math.factorial(n) * 2**n for n in (1, 2, 3, 4)]
    )
    assert (system["wait_variance"], system["response_time_variance"]) == close((3, 4))
    series = mp.taylor(lambda s: 1.5 - s - mp.sqrt((1.5 - s) ** 2 - 2), 0, 4)
    moments = [float(series[n] * math.factorial(n)) for n in (1, 2, 3, 4)]
    assert system["busy_period_moments"] == close(moments)


@pytest.mark.parametrize(
    "fields",
    [{"capacity": 3}, {"capacity": 3, "population": 7}, {"servers": "infinite"}, {"population": 3}],
)
def test_only_the_mean_service_matters_where_no_one_waits(fields):
    model = station(2, 3) | fields
    uniform = model | {"service": {"type": "uniform", "min": 0, "max": 2}}
    found = solve(uniform, state_probabilities=5, percentiles=[90])["system"]
    assert_same(found, solve(model, state_probabilities=5)["system"])
    assert found["response_time_percentiles"][0]["time"] == close(1.8)


@pytest.mark.parametrize(
    "fields",
    [
        {"load_factors": [0.5, 4, 2, 5]},
        {"servers": 2, "load_factors": [1, 3, 1, 4], "patience": {"rate": 0.4}, "capacity": 9},
        {"servers": "infinite", "load_factors": [1, 3], "population": 5},
    ],
)
def test_tails_under_load_factors_add_up_to_the_means(fields):
    nodes, weights = np.polynomial.legendre.leggauss(200)
    system = solve(station(2) | fields, thresholds=list(40 * (nodes + 1)))["system"]
    for name in ("wait", "response_time"):
        tail = [point["probability"] for point in system[f"{name}_tail"]]
        assert 40 * weights @ tail == close(system[f"mean_{name}"])


@pytest.mark.parametrize(
    "model",
    [
        station(0.5),
        station(3, 2, initial_customers=60),
        station(2, 2, initial_customers=100),
        station(1.5, 2, capacity=12, initial_customers=12),
        station(4, 2, patience={"rate": 0.3}, initial_customers=30),
        station(2, 2, balking=[1, 1, 0, 0.5], load_factors=[1, 3, 2], initial_customers=9),
        station(0.5, 3, population=20, initial_customers=20),
    ],
)
def test_transients_match_the_matrix_exponential(model):
    _, births, served, leaving = chain_rates(model, top=250)
    deaths = served + leaving
    generator = np.diag(births[:-1], 1) + np.diag(deaths[1:], -1) - np.diag(births + deaths)
    for snapshot in solve(model, times=[9, 0, 0.3], state_probabilities=12)["system"]["transient"]:
        row = expm(generator * snapshot["time"])[model.get("initial_customers", 0)]
        assert snapshot["state_probabilities"] == pytest.approx(row[:12], abs=1e-11)
        assert snapshot["mean_in_system"] == close(row @ np.arange(len(row)))
        assert snapshot["throughput"] == close(row @ served)


def test_an_overloaded_queue_has_only_its_transient():
    result = solve(station(3, initial_customers=10**9), times=[100])
    assert list(result["system"]) == ["transient"]
    assert result["system"]["transient"][0]["mean_in_system"] == close(10**9 + 200, 1e-12)
    assert "overloaded" in result["warnings"][0]


def test_a_stable_queue_reaches_its_long_run():
    system = solve(station(9, 10, initial_customers=40), times=[1e9])["system"]
    assert system["transient"][0]["mean_in_system"] == close(system["mean_in_system"], 1e-8)


def test_the_transient_of_infinite_servers_agrees_with_its_chain():
    model, asked = station(4, "infinite", initial_customers=7), {"state_probabilities": 20}
    chain, direct = (
        solve(model, method=method, times=TIMES, **asked)["system"]["transient"]
        for method in ("infinite_servers", "insensitive")
    )
    for found, expected in zip(direct, chain, strict=True):
        for name, value in found.items():
            assert value == pytest.approx(expected[name], abs=1e-10)
