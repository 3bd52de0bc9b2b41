import pytest

from solvers import operations
from tests.support import queue, refusal, solve

LONG_TAILED = {"type": "lognormal", "mean": 1, "scv": 2}
APPROXIMATED = queue(arrivals={"rate": 2.4}, service=LONG_TAILED, servers=3)


def outside(result):
    return [warning for warning in result["warnings"] if "outside" in warning]


def test_only_an_approximation_carries_its_measured_error():
    result = solve(APPROXIMATED)
    study = result["method"]["error_study"]
    assert 0 < result["method"]["typical_error"] == study["mean_response_time"]["median"]
    assert study["models"] >= 200
    assert not outside(result)
    assert "typical_error" not in solve(APPROXIMATED | {"service": {"mean": 1}})["method"]


def test_a_model_unlike_those_studied_gets_a_warning():
    (warning,) = outside(solve(APPROXIMATED | {"service": LONG_TAILED | {"scv": 500}}))
    assert "scv of service is 500" in warning


def test_verify_is_a_job_that_gives_each_relative_error():
    assert not operations.prepare("solve", {"model": APPROXIMATED, "verify": True}).instant
    result = solve(APPROXIMATED, verify=True, percentiles=[90])
    verification = result.pop("verification")
    assert result["system"] == solve(APPROXIMATED, percentiles=[90])["system"]
    simulated, errors = verification["result"]["system"], verification["relative_errors"]["system"]
    assert errors["mean_wait"] == result["system"]["mean_wait"] / simulated["mean_wait"] - 1
    assert errors["wait_percentiles"][0]["percent"] == 90
    assert errors["utilization"] == pytest.approx(0, abs=0.01)


def test_verify_confirms_an_exact_network():
    stations = [{"name": name, "service": {"mean": 1}} for name in ("time", "percent")]
    model = {"kind": "network", "population": 3, "stations": stations}
    result = solve(model, verify={"customers": 20_000})
    assert result["warnings"] == []
    errors = result["verification"]["relative_errors"]["stations"]
    assert errors["time"]["mean_wait"] == pytest.approx(0, abs=0.03)


def test_a_chain_cannot_be_verified():
    chain = {"kind": "birth_death", "birth_rates": [1], "death_rates": [1]}
    assert refusal(chain, verify=True)["code"] == "no_method"
