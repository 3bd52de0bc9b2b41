import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

from tests.support import close, queue, simulate, solve


def station(servers, load, arrival_scv, service_scv, mean=1):
    return queue(
        arrivals={"rate": servers * load / mean, "scv": arrival_scv},
        service={"mean": mean, "scv": service_scv},
        servers=servers,
    )


def approximate(*fields):
    return solve(station(*fields), method="whitt")["system"]


def test_it_says_that_it_is_approximate():
    busy, quiet = (solve(station(4, load, 2, 3), method="whitt") for load in (0.9, 0.3))
    assert busy["method"]["accuracy"] == "approximate"
    assert busy["method"]["typical_error"] > 0
    assert busy["warnings"] == []
    assert ["so few customers wait" in warning for warning in quiet["warnings"]] == [True]
    (bursty,) = solve(station(4, 0.9, 5, 3), method="whitt")["warnings"]
    assert "bursty" in bursty


@pytest.mark.parametrize(("servers", "load"), [(1, 0.3), (10, 0.9), (10**6, 0.999)])
def test_it_is_exact_for_markovian_stations(servers, load):
    exact, found = solve(station(servers, load, 1, 1))["system"], approximate(servers, load, 1, 1)
    assert found["mean_wait"] == close(exact["mean_wait"])
    assert found["prob_wait"] == close(exact["prob_wait"])


@pytest.mark.parametrize(("servers", "load"), [(2, 0.5), (4, 0.9), (20, 0.8)])
def test_constant_service_against_crommelin(servers, load):
    steps = np.arange(1, 5000)
    arrived, served = steps * servers * load, steps * servers
    excess = arrived * special.pdtrc(served - 1, arrived) - served * special.pdtrc(served, arrived)
    exact = (excess / arrived).sum()
    assert approximate(servers, load, 1, 0)["mean_wait"] == close(exact, 0.02)


@pytest.mark.parametrize("phases", [2, 4])
def test_erlang_arrivals_against_the_root_of_their_transform(phases):
    root = optimize.brentq(lambda x: (1 + (1 - x) / (0.8 * phases)) ** -phases - x, 0, 0.99)
    found = approximate(1, 0.8, 1 / phases, 1)
    assert found["prob_wait"] == close(root, 0.01)
    assert found["mean_wait"] == close(root / (1 - root), 0.03)


@pytest.mark.parametrize(
    ("fields", "tolerance"),
    [((3, 0.85, 0.5, 2), 0.1), ((10, 0.85, 3, 0.5), 0.1), ((60, 0.8, 3, 1), 0.3)],
)
def test_against_simulation(fields, tolerance):
    simulated = simulate(station(*fields), customers=200_000)["system"]
    for measure in ("mean_wait", "prob_wait"):
        assert approximate(*fields)[measure] == close(simulated[measure], tolerance)


@pytest.mark.parametrize("servers", [1, 3, 10**6])
def test_nobody_waits_when_all_is_constant(servers):
    found = approximate(servers, 0.999, 0, 0)
    assert found["mean_wait"] == found["prob_wait"] == 0


def test_nobody_waits_when_the_bounds_rule_it_out():
    times = {"type": "uniform", "min": 1, "max": 2}
    assert solve(queue(arrivals=times, service=times, servers=2))["system"]["mean_wait"] == 0


@pytest.mark.parametrize("scv", [0, 0.3, 6])
def test_it_is_exact_for_one_server_under_poisson_arrivals(scv):
    assert approximate(1, 0.6, 1, scv)["mean_wait"] == close(0.75 * (1 + scv))


def test_markovian_tails():
    model, asked = station(5, 0.8, 1, 1), {"thresholds": [0, 0.4, 3, 12]}
    exact, found = solve(model, **asked)["system"], solve(model, method="whitt", **asked)["system"]
    for tail in ("wait_tail", "response_time_tail"):
        for point, truth in zip(found[tail], exact[tail], strict=True):
            assert point["probability"] == close(truth["probability"], 2e-3)


@pytest.mark.parametrize("service_scv", [0, 0.4, 2])
def test_percentiles_against_simulation(service_scv):
    model = station(4, 0.85, 0.6, service_scv)
    simulated = simulate(model, percentiles=[90])["system"]
    found = solve(model, method="whitt", percentiles=[90])["system"]
    for measure in ("wait_percentiles", "response_time_percentiles"):
        assert found[measure][0]["time"] == close(simulated[measure][0]["time"], 0.1)


SCVS = st.sampled_from([0, 1e-12, 0.01, 0.5, 1, 2, 100, 1e12])


@given(st.sampled_from([1, 2, 7, 1000, 10**6, 10**15]), SCVS, SCVS)
def test_waits_rise_with_the_load_and_scale_with_time(servers, arrival_scv, service_scv):
    loads = (1e-30, 0.01, 0.5, 0.9, 0.999, 1 - 1e-13)
    waits = [approximate(servers, load, arrival_scv, service_scv)["mean_wait"] for load in loads]
    assert waits == sorted(waits)
    assert approximate(servers, 0.999, arrival_scv, service_scv, 8)["mean_wait"] == close(
        8 * waits[4]
    )


@given(st.floats(0.1, 50), st.floats(0, 10), st.floats(0, 10))
def test_another_server_never_makes_it_worse(offered, arrival_scv, service_scv):
    arrival_scv, service_scv = round(arrival_scv, 2), round(service_scv, 2)
    counts = range(int(offered * 1.01) + 1, int(offered) + 20)
    found = [approximate(count, offered / count, arrival_scv, service_scv) for count in counts]
    for measure in ("mean_wait", "prob_wait"):
        values = [system[measure] for system in found]
        assert values == sorted(values, reverse=True)
