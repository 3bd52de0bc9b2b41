import tracemalloc

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import operations
from solvers.model.errors import NotConverged
from solvers.model.network import Network
from solvers.networks.solution import Means, network_solution
from solvers.work import run_whole
from tests.solvers.networks.closed import by_chain, by_convolution, network, ring, routed, station
from tests.support import close, refusal, solve

quick = settings(max_examples=40, deadline=None, derandomize=True)
times = st.floats(-6, 6).map(lambda power: 10**power)


def column(result, measure):
    return [measures[measure] for measures in result["stations"].values()]


@quick
@given(
    population=st.integers(1, 30),
    means=st.lists(times | st.just(1.0), min_size=1, max_size=5),
    delays=st.sets(st.integers(0, 4)),
    think_time=times | st.just(0.0),
)
def test_agrees_with_convolution_in_sixty_digits(population, means, delays, think_time):
    result = solve(ring(population, means, delays, think_time=think_time))
    throughput, marginals = by_convolution(population, means, delays, think_time)
    counts = np.arange(population + 1)
    waiting = marginals @ np.maximum(counts - 1, 0) * [i not in delays for i in range(len(means))]
    assert result["system"]["throughput"] == close(throughput, 1e-12)
    assert result["system"]["mean_in_queue"] == close(waiting.sum(), 1e-12)
    assert column(result, "mean_in_system") == close(marginals @ counts, 1e-12)
    assert column(result, "mean_in_queue") == close(waiting, 1e-12)
    assert column(result, "mean_wait") == close(waiting / throughput, 1e-12)
    assert column(result, "prob_empty") == close(marginals[:, 0], 1e-12)


@quick
@given(seed=st.integers(0, 10**6), population=st.integers(1, 5), delays=st.sets(st.integers(0, 2)))
def test_agrees_with_the_chain_of_every_state(seed, population, delays):
    random = np.random.default_rng(seed)
    means, routing = random.uniform(0.2, 3, 3).tolist(), random.dirichlet([2, 2, 2], 3)
    model = routed(population, [dict(enumerate(row)) for row in routing], means, reference="s1")
    for index in delays:
        model["stations"][index]["servers"] = "infinite"
    result = solve(model)
    throughputs, counts, crowded = by_chain(population, means, delays, routing)
    crowded[list(delays)] = 0
    assert result["system"]["throughput"] == close(throughputs[1])
    assert column(result, "throughput") == close(throughputs)
    assert column(result, "mean_in_system") == close(counts)
    assert column(result, "mean_residence_time") == close(counts / throughputs[1])
    assert column(result, "prob_wait") == close(crowded)


@mpmath.workdps(400)
def by_partial_fractions(population, means):
    """Throughput, mean counts and idle shares of a ring whose means all differ."""
    means = [mpmath.mpf(mean) for mean in means]
    terms = [a**population / mpmath.fprod(1 - b / a for b in means if b != a) for a in means]
    pairs, constant = list(zip(means, terms, strict=True)), sum(terms)
    throughput = sum(term / mean for mean, term in pairs) / constant
    counts = [
        population * own + sum((a * term + b * own) / (b - a) for b, term in pairs if b != a)
        for a, own in pairs
    ]
    idle = [float(1 - throughput * mean) for mean in means]
    return float(throughput), [float(count / constant) for count in counts], idle


@pytest.mark.parametrize("spread", [0.9, 1e-4, 1e-6, 1e-9])
def test_five_million_customers_on_fifty_stations(spread):
    means = 0.3 * (1 - spread * np.linspace(0, 1, 50))
    result = solve(ring(5_000_000, means))
    throughput, counts, idle = by_partial_fractions(5_000_000, means.tolist())
    assert result["system"]["throughput"] == close(throughput)
    assert column(result, "mean_in_system") == close(counts)
    assert column(result, "prob_empty") == close(idle)


def test_long_work_reports_progress_in_constant_memory():
    solve(ring(1, [1]))
    work = operations.prepare("solve", {"model": ring(5_000_000, np.linspace(1, 2, 50))})
    shares = []
    tracemalloc.start()
    run_whole(work, shares.append)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert not work.instant
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert 0.99 < shares[-1] <= 1
    assert peak < 500_000


def test_one_station_with_think_time_is_the_machine_repair_model():
    system = solve(ring(5, [1], think_time=10))["system"]
    weights = np.cumprod([1, 0.5, 0.4, 0.3, 0.2, 0.1])
    shares = weights / weights.sum()
    assert system["prob_empty"] == close(shares[0])
    assert system["mean_in_system"] == close(shares @ np.arange(6))
    assert system["mean_response_time"] == close(5 / shares[1:].sum() - 10)


def test_a_delay_stations_idle_share_survives_a_saturated_bottleneck():
    result = solve(ring(100_000, [0.5, 3], delays={1}))
    assert column(result, "prob_empty") == close([0, np.exp(-6)])


def test_many_delay_stations_go_without_prob_empty():
    result = solve(ring(3, [1] * 8, delays=range(1, 8)))
    given = ["prob_empty" in measures for measures in result["stations"].values()]
    assert given == [True] + [False] * 7


def test_the_bottleneck_is_the_queue_with_most_demand():
    stations = [
        station("slow", 5, visits=0.1),
        station("busy", 1, visits=2),
        station("delay", 50, visits=1, servers="infinite"),
    ]
    result = solve(network(3, stations))
    assert result["system"]["bottleneck"] == "busy"
    assert "utilization" not in result["stations"]["delay"]
    assert "bottleneck" not in solve(ring(3, [1, 2], delays={0, 1}))["system"]


def test_only_the_mean_matters_at_a_delay_station():
    model = ring(6, [1, 4], delays={1})
    exponential = solve(model)
    model["stations"][1]["service"] = {"mean": 4, "scv": 9}
    assert solve(model) == exponential


@pytest.mark.parametrize(("field", "value"), [("service", {"mean": 1, "scv": 2}), ("capacity", 2)])
def test_refuses_what_it_cannot_honour(field, value):
    model = ring(6, [1, 4])
    model["stations"][1] |= {field: value} | (
        {"blocking": "after_service"} if field == "capacity" else {}
    )
    problem = refusal(model, method="mva")
    assert problem["code"] == "no_method"
    assert problem["errors"][0]["pointer"] == f"/model/stations/1/{field}"


def test_a_population_past_the_work_limit_is_refused():
    assert refusal(ring(10**15, [1, 2]), method="mva")["code"] == "too_large"


def test_tied_bottlenecks_under_a_vast_population_come_with_a_warning():
    (warning,) = solve(ring(21_000_000, [1, 1]))["warnings"]
    assert "Trust about 8 digits" in warning


def test_means_that_lose_customers_are_withheld():
    resolved = Network.model_validate(ring(2, [1, 1])).resolved
    with pytest.raises(NotConverged, match=r"1\.5 of the 2 customers"):
        network_solution(resolved, Means(throughput=0.5, visits=np.ones(2), waits=np.full(2, 0.5)))
