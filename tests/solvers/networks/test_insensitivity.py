import pytest

from tests.support import close, refusal, solve


@pytest.mark.parametrize("method", ["mva", "convolution", "linearizer", "schweitzer", "bounds"])
def test_every_method_names_the_station_that_preempts_on_several_servers(method):
    station = {"name": "cpu", "servers": 2, "discipline": "lcfs_preemptive"}
    model = {
        "kind": "network",
        "stations": [station | {"service": {"mean": 1, "scv": 4}}],
        "population": 3,
        "think_time": 1,
    }
    assert '"cpu" preempts' in refusal(model, method=method)["detail"]


def constant_loop(population=4, away="deterministic", **fields):
    """Four who go round in step each stay at the cpu for 4, where the product form gives 1.65."""
    stations = [
        {"name": "away", "servers": "infinite", "service": {"type": away, "mean": 5}},
        {
            "name": "cpu",
            "discipline": "processor_sharing",
            "service": {"type": "deterministic", "mean": 1},
        },
    ]
    return {"kind": "network", "stations": stations, "population": population, **fields}


@pytest.mark.parametrize("method", ["auto", "mva", "convolution", "linearizer", "bounds"])
def test_customers_who_may_stay_in_step_are_sent_to_the_simulator(method):
    assert "in step" in refusal(constant_loop(), method=method)["detail"]


@pytest.mark.parametrize("fields", [{"away": "exponential"}, {"think_time": 1e-12}])
def test_one_continuous_time_restores_the_product_form(fields):
    cpu = solve(constant_loop(**fields))["stations"]["cpu"]
    # By the arrival theorem, from the weights 125, 75, 30 and 6 of 0 to 3 others at the cpu.
    assert cpu["mean_response_time"] == close(1 + (75 + 2 * 30 + 3 * 6) / 236)


def test_a_lone_customer_is_in_step_with_no_one():
    assert solve(constant_loop(population=1))["system"]["throughput"] == close(1 / 6)
