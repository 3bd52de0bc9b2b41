import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import close, queue, refusal, simulate, solve

both = pytest.mark.parametrize("method", ["qna", "bottleneck_decomposition"])


def network(*stations, **fields):
    named = [{"name": f"s{index}", **station} for index, station in enumerate(stations)]
    return {"kind": "network", "stations": named, **fields}


def gamma(mean, scv):
    return {"type": "gamma", "mean": mean, "scv": scv}


def assert_same_means(found, exact):
    for part in ("stations", "classes"):
        for name, measures in exact.get(part, {}).items():
            for measure in ("throughput", "mean_wait", "mean_response_time"):
                assert found[part][name][measure] == close(measures[measure], 1e-8)


@both
@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), by_visits=st.booleans())
def test_product_form_networks_are_exact(method, seed, by_visits):
    generator, names = np.random.default_rng(seed), ["s0", "s1", "s2", "s3"]

    def by_station(values):
        return dict(zip(names, values.tolist(), strict=True))

    def ways():
        if by_visits:
            return {"visits": by_station(generator.uniform(0.05, 2, 4))}
        return {"routing": by_station(np.array([by_station(row) for row in rows()]))}

    def rows():
        return generator.uniform(0, 0.2, (4, 4))

    model = network(
        {"service": {"mean": 1}},
        {"service": {"mean": 3}, "servers": 3},
        {"service": gamma(5, 3), "servers": "infinite"},
        {"discipline": "processor_sharing"},
        classes=[
            {"name": name, "arrivals": {"s0": {"rate": 0.2}}, "service": {"s3": time}, **ways()}
            for name, time in (("a", gamma(0.5, 4)), ("b", gamma(1.5, 0.3)))
        ],
    )
    assert_same_means(solve(model, method=method), solve(model, method="jackson"))


@both
def test_a_line_of_exponential_stations_has_exact_variances(method):
    model = network({"arrivals": {"rate": 0.5}, "service": {"mean": 1}}, {"service": {"mean": 1.5}})
    result = solve(model, method=method)
    assert result["system"]["response_time_variance"] == close(2**2 + 6**2)
    assert result["stations"]["s0"]["wait_variance"] == close(3)
    assert result["stations"]["s1"]["departure_scv"] == close(1)


@both
def test_immediate_feedback_gives_the_mean_of_takacs(method):
    station = {"arrivals": {"rate": 0.4}, "service": gamma(1, 3), "routing": {"s0": 0.5}}
    whole = solve(queue(arrivals={"rate": 0.4}, service=gamma(2, 0.5 + 0.5 * 3)))
    found = solve(network(station), method=method)
    assert found["system"]["mean_response_time"] == close(whole["system"]["mean_response_time"])


def test_qna_passes_variability_through_a_station_and_a_split():
    first = {"arrivals": gamma(1, 4), "service": gamma(0.5, 2), "routing": {"s1": 0.5}}
    stations = solve(network(first, {"service": {"mean": 1}}), method="qna")["stations"]
    departures = 0.75 * 4 + 0.25 * 2
    assert stations["s0"]["departure_scv"] == close(departures)
    assert stations["s1"]["mean_wait"] == close((0.5 * departures + 0.5 + 1) / 2)


@both
def test_poisson_batches_at_one_server_are_exact(method):
    batch = {"size": {"type": "deterministic", "mean": 3}}
    station = {"arrivals": {"rate": 0.2}, "service": gamma(1, 2), "batch": batch}
    found = solve(network(station), method=method)
    assert found["system"]["mean_wait"] == close(solve(queue(**station))["system"]["mean_wait"])


@both
@pytest.mark.parametrize("discipline", ["fcfs", "priority", "priority_resume"])
def test_classes_at_one_server_are_exact(method, discipline):
    classes = [("a", {"rate": 0.3}, gamma(1, 2)), ("b", {"rate": 0.2}, gamma(2, 0.5))]
    alone = [{"name": n, "arrivals": a, "service": s} for n, a, s in classes]
    placed = [{"name": n, "arrivals": {"s0": a}, "service": {"s0": s}} for n, a, s in classes]
    found = solve(network({"discipline": discipline}, classes=placed), method=method)
    assert_same_means(found, solve(queue(discipline=discipline, classes=alone)))


@both
def test_multiplication_means_what_it_does_in_the_simulator(method):
    delay = {"servers": "infinite", "service": gamma(1, 0.5)}
    model = network(
        {**delay, "arrivals": {"rate": 1}, "multiplication": 2.3, "routing": {"s1": 0.6}},
        {**delay, "multiplication": 0.7, "routing": {"s0": 0.3}},
    )
    found, simulated = solve(model, method=method), simulate(model, customers=5000)
    assert found["stations"]["s0"]["throughput"] == close(1 / (1 - 2.3 * 0.6 * 0.7 * 0.3))
    for measure in ("throughput", "mean_response_time", "mean_in_system"):
        assert found["system"][measure] == close(simulated["system"][measure], 0.03)


@both
@pytest.mark.parametrize("copies", [2, 3])
def test_customers_who_multiply_without_end_are_unstable(method, copies):
    station = {"arrivals": {"rate": 1}, "service": {"mean": 1}, "servers": "infinite"}
    model = network({**station, "multiplication": copies, "routing": {"s0": 0.5}})
    problem = refusal(model, method=method)
    assert problem["code"] == "unstable"
    assert problem["errors"][0]["pointer"] == "/model/stations/0/multiplication"


def test_a_bottleneck_feels_the_bursts_that_lighter_stations_pass_on():
    light = [{"service": gamma(0.6, 1)} for _ in range(8)]
    light[0]["arrivals"] = gamma(1, 8)
    last = {"service": {"mean": 0.999}}
    alone = solve(queue(arrivals=gamma(1, 8), **last))["system"]["mean_wait"]
    found = solve(network(*light, last), method="bottleneck_decomposition")
    assert found["stations"]["s8"]["mean_wait"] == close(alone, 0.01)


@both
def test_constant_times_never_wait_and_unvisited_stations_are_empty(method):
    constant = {"type": "deterministic", "mean": 1}
    first = {"arrivals": {**constant, "mean": 2}, "service": constant, "routing": {}}
    found = solve(network(first, {"service": constant}), method=method)
    assert found["system"]["mean_wait"] == 0
    assert found["stations"]["s1"]["mean_in_system"] == 0


def test_thousands_of_stations_go_to_qna():
    stations = [{"service": gamma(0.5, 2)} for _ in range(2000)]
    stations[0]["arrivals"] = {"rate": 1}
    result = solve(network(*stations))
    assert result["method"]["name"] == "qna"
    assert result["stations"]["s1999"]["mean_wait"] == close(0.5 * (2 + 2) / 2)


def test_copying_and_vanishing_that_cancel_still_get_an_answer():
    delay = {"servers": "infinite", "service": {"mean": 1}}
    first = {**delay, "arrivals": {"rate": 1}, "multiplication": 2}
    system = solve(network(first, {**delay, "multiplication": 0.5}), method="qna")["system"]
    assert (system["throughput"], system["mean_response_time"]) == close((1, 2))


def test_an_infinite_variance_is_left_out():
    service = {"type": "pareto", "mean": 0.5, "scv": 2}
    result = solve(network({"arrivals": {"rate": 1}, "service": service}), method="qna")
    assert "wait_variance" not in result["system"] | result["stations"]["s0"]
    assert any("third moment" in warning for warning in result["warnings"])
