"""Every measure against the balance equations, summed term by term in 60 digits."""

import math

import mpmath as mp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.queues.birth_death import long_line
from tests.support import close, queue, refusal, solve

PERCENTS = [1e-6, 30, 95, 99.9999999]


@pytest.fixture(autouse=True)
def _sixty_digits():
    with mp.workdps(60):
        yield


def station(rate, servers=1, service_rate=1, **fields):
    return queue(arrivals={"rate": rate}, service={"rate": service_rate}, servers=servers, **fields)


class Reference:
    """Service has rate 1. An unlimited line is cut at 1,000 customers."""

    def __init__(self, rate, servers, capacity=None, population=None):
        top = min(capacity or 1000, population or 1000)
        self.servers = servers = top + 1 if servers == "infinite" else servers
        offered = [mp.mpf(rate) * (population - n if population else 1) for n in range(top + 1)]
        weights = [mp.mpf(1)]
        for n in range(top):
            weights.append(weights[-1] * offered[n] / min(n + 1, servers))
        total = sum(weights)
        self.states = states = [weight / total for weight in weights]
        flows = [share * rate for share, rate in zip(states, offered, strict=True)]
        throughput = sum(flows[:-1])
        self.found = [flow / throughput for flow in flows[:-1]]
        wait = sum(p * (j + 1) for j, p in enumerate(self.found[servers:])) / mp.mpf(servers)
        self.means = {
            "throughput": throughput,
            "mean_in_system": sum(n * p for n, p in enumerate(states)),
            "mean_in_queue": sum(j * p for j, p in enumerate(states[servers:])),
            "mean_wait": wait,
            "mean_response_time": wait + 1,
            "prob_wait": sum(self.found[servers:]),
            "prob_loss": flows[-1] / sum(flows) if capacity else 0,
            "prob_empty": states[0],
        }

    def tail(self, time, with_service):
        """Uniformisation of one customer's progress, at the rate of all the servers."""
        mean, line = self.servers * mp.mpf(time), self.found[self.servers :]
        serving = sum(self.found[: self.servers]) * with_service
        waiting = [mp.mpf(0)]
        for share in reversed(line):
            waiting.append(waiting[-1] + share)
        term, total = mp.exp(-mean), 0
        for step in range(int(mean + 30 * mp.sqrt(mean)) + 100):
            total += term * (serving + waiting[max(len(line) - step, 0)])
            serving *= 1 - mp.mpf(1) / self.servers
            serving += line[step] * with_service if step < len(line) else 0
            term *= mean / (step + 1)
        return total


@pytest.mark.parametrize(
    ("rate", "servers", "fields"),
    [
        (0.8, 1, {}),
        (1e-9, 3, {}),
        (2, 3, {}),
        (2 + 1e-11, 3, {}),
        (2, 3, {"capacity": 3}),
        (1e9, 3, {"capacity": 3}),
        (300, 220, {"capacity": 220}),
        (1e-9, 2, {"capacity": 6}),
        (1, 1, {"capacity": 10}),
        (2, 3, {"capacity": 30}),
        (4 - 1e-12, 4, {"capacity": 50}),
        (4 + 1e-7, 4, {"capacity": 50}),
        (4.008, 4, {"capacity": 50}),
        (30, 2, {"capacity": 400}),
        (1e12, 5, {"capacity": 6}),
        (240, 250, {"capacity": 300}),
        (0.1, 1, {"population": 5}),
        (0.3, 3, {"population": 20, "capacity": 7}),
        (0.3, 3, {"population": 20, "capacity": 3}),
        (0.3, 3, {"population": 5, "capacity": 9}),
        (2, 8, {"population": 4}),
        (2, "infinite", {"population": 40}),
        (1e-9, 2, {"population": 600}),
        (0.02, 10, {"population": 600}),
        (50, 4, {"population": 600}),
    ],
)
def test_every_measure_matches_the_balance_equations(rate, servers, fields):
    reference, times = Reference(rate, servers, **fields), [0, 1e-7, 0.4, 3, 20]
    result = solve(
        station(rate, servers, **fields),
        percentiles=PERCENTS,
        thresholds=times,
        state_probabilities=320,
    )
    system = result["system"]
    assert (result["method"]["accuracy"], result["warnings"]) == ("exact", [])
    for name, value in reference.means.items():
        assert system[name] == close(float(value), 1e-11), name
    states = [float(share) for share in reference.states] + [0.0] * 320
    assert system["state_probabilities"] == close(states[:320], 1e-11)
    for name, with_service in (("wait", False), ("response_time", True)):
        tails = [float(reference.tail(time, with_service)) for time in times]
        assert [point["probability"] for point in system[f"{name}_tail"]] == close(tails, 1e-11)
        for point in system[f"{name}_percentiles"]:
            time, target = point["time"], 1 - mp.mpf(point["percent"]) / 100
            assert reference.tail(time * (1 + 1e-10), with_service) <= target
            assert time == 0 or reference.tail(time * (1 - 1e-10), with_service) > target


def test_a_single_server_near_saturation_has_an_exponential_response():
    system = solve(station(0.999999), percentiles=PERCENTS)["system"]
    expected = [-mp.log1p(-mp.mpf(p) / 100) / (1 - mp.mpf(0.999999)) for p in PERCENTS]
    times = [point["time"] for point in system["response_time_percentiles"]]
    assert times == close([float(time) for time in expected], 1e-12)


@pytest.mark.parametrize(
    ("rate", "capacity"),
    [(1 + 1e-9, 10**5), (0.999, 10**5), (1.01, 10**5), (2, 10**5)],
)
def test_long_buffers_match_the_closed_form_of_one_server(rate, capacity):
    def response_tail(time):
        load, time = mp.mpf(rate), mp.mpf(time)
        tilted = mp.exp((load - 1) * time) * mp.gammainc(capacity, load * time, regularized=True)
        full = load**capacity
        return (tilted - full * mp.gammainc(capacity, time, regularized=True)) / (1 - full)

    system = solve(station(rate, capacity=capacity), percentiles=PERCENTS)["system"]
    for point in system["response_time_percentiles"]:
        time, target = point["time"], 1 - mp.mpf(point["percent"]) / 100
        assert response_tail(time * (1 + 1e-10)) < target < response_tail(time * (1 - 1e-10))


@pytest.mark.parametrize("rate", [0.5, 1 - 1e-12, 1 - 1e-15, 1 + 1e-13, 1 + 1e-10, 3])
def test_means_at_a_capacity_of_a_trillion(rate):
    capacity, load = 10**12, mp.mpf(rate)
    power = load ** (capacity + 1)
    system = solve(station(rate, capacity=capacity))["system"]
    mean = load / (1 - load) - (capacity + 1) * power / (1 - power)
    assert system["mean_in_system"] == close(float(mean), 1e-12)
    assert system["prob_loss"] == close(float((1 - load) * power / load / (1 - power)), 1e-12)
    assert system["prob_empty"] == close(float((1 - load) / (1 - power)), 1e-12)


@pytest.mark.parametrize("rate", [6, 3.002])
def test_the_wait_in_a_huge_full_buffer_is_all_but_normal(rate):
    system = solve(station(rate, 3, capacity=10**12), percentiles=[50, 97.5])["system"]
    for name in ("wait_percentiles", "response_time_percentiles"):
        median, upper = (point["time"] for point in system[name])
        assert median == close((1e12 - 3 / (rate - 3)) / 3, 1e-11)
        assert upper - median == close(1.959964e6 / 3, 1e-5)


@pytest.mark.parametrize(
    ("load", "servers"), [(1, 1), (1 - 2e-4, 3), (1 + 9e-4, 40), (1 + 1e-9, 10**7)]
)
def test_integrating_a_long_line_agrees_with_summing_it(load, servers, monkeypatch):
    model = station(load * servers, servers, capacity=servers + 200_000)
    times = [stages / servers for stages in (0, 3, 150_000, 199_900, 205_000)]
    summed = solve(model, percentiles=[1e-6, 90], thresholds=times)["system"]
    monkeypatch.setattr(long_line, "LONG", 1000)
    integrated = solve(model, percentiles=[1e-6, 90], thresholds=times)["system"]
    for name, points in summed.items():
        if isinstance(points, list):
            assert integrated[name] == [close(point, 1e-10) for point in points]


def test_the_response_is_uniform_at_load_one_with_a_trillion_places():
    system = solve(station(1, capacity=10**12), percentiles=[1e-6, 90], thresholds=[1e12])["system"]
    times = [point["time"] for point in system["response_time_percentiles"]]
    assert times == close([1e4, 9e11], 1e-11)
    # Half the mean deviation of a Poisson count, over the capacity.
    assert system["response_time_tail"][0]["probability"] == close(1e-6 / math.sqrt(math.tau))


def test_infinite_servers_hold_a_poisson_number():
    result = solve(station(900, "infinite", 2), thresholds=[3], state_probabilities=1500)
    states = [mp.exp(-450) * mp.mpf(450) ** n / mp.factorial(n) for n in range(1500)]
    assert result["system"]["state_probabilities"] == close([float(p) for p in states], 1e-11)
    assert result["system"]["response_time_tail"][0]["probability"] == close(math.exp(-6))
    assert result["system"]["wait_tail"][0]["probability"] == 0
    assert "utilization" not in result["system"]


def test_a_huge_source_is_all_but_poisson():
    options = {"percentiles": [99], "thresholds": [2]}
    finite = solve(station(8e-15, 10, population=10**15), **options)["system"]
    plain = solve(station(8, 10), **options)["system"]
    for name, value in finite.items():
        assert plain[name] == ([close(value[0])] if isinstance(value, list) else close(value))


def test_a_source_spread_over_too_many_states_is_refused():
    problem = refusal(station(1, 10**14, population=10**14))
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("too_large", "/model/population")


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (station(0.5), "erlang_c"),
        (station(2, 3, capacity=3), "erlang_b"),
        (station(2, 3, capacity=4), "finite_buffer"),
        (station(2, "infinite"), "infinite_servers"),
        (station(2, population=3), "finite_source"),
    ],
)
def test_each_model_gets_its_method_and_no_other_takes_mm1(model, name):
    assert solve(model)["method"]["name"] == name
    assert name == "erlang_c" or refusal(station(0.5), method=name)["code"] == "no_method"


@given(
    load=st.floats(-9, 9),
    servers=st.sampled_from([1, 2, 7, 300, 10**6, 10**12]),
    room=st.sampled_from([0, 1, 5, 2000]),
    population=st.sampled_from([None, 1, 9, 4000]),
    speed=st.sampled_from([2.0**-80, 2.0**80]),
)
def test_the_time_unit_changes_nothing(load, servers, room, population, speed):
    def system(scale):
        rate = scale * servers * 10**load
        model = station(rate, servers, scale, capacity=servers + room, population=population)
        return solve(model, percentiles=[1e-3, 99], thresholds=[1 / scale])["system"]

    plain, scaled = system(1.0), system(speed)
    assert scaled["mean_in_system"] == close(plain["mean_in_system"])
    for name in ("wait", "response_time"):
        times = [point["time"] * speed for point in scaled[f"{name}_percentiles"]]
        assert times == close([point["time"] for point in plain[f"{name}_percentiles"]])
        tail = plain[f"{name}_tail"][0]["probability"]
        assert scaled[f"{name}_tail"][0]["probability"] == close(tail)
