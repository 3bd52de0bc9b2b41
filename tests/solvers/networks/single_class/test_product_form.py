import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from solvers import operations
from solvers.work import run_whole
from tests.solvers.networks.closed import network, ring, routed, station
from tests.solvers.networks.single_class.oracles import by_balance, by_product_form, servers_of
from tests.support import close, refusal, solve

METHODS = ("mva", "convolution")
either = pytest.mark.parametrize("method", METHODS)
quick = settings(max_examples=40, deadline=None, derandomize=True)
times = st.floats(-6, 6).map(lambda power: 10**power) | st.just(1.0)
kinds = st.fixed_dictionaries(
    {"servers": st.sampled_from([1, 1, 2, 3, 7, "infinite"])},
    optional={"load_factors": st.lists(st.floats(0.2, 5), min_size=1, max_size=6)},
)
rings = st.lists(st.tuples(times, kinds), min_size=1, max_size=5).map(
    lambda rows: [station(f"s{i}", mean, **kind) for i, (mean, kind) in enumerate(rows)]
)


def column(result, measure):
    return np.array([measures[measure] for measures in result["stations"].values()])


def farm(population, **fields):
    rows = zip([0.01, 0.038, 0.15, 0.6, 0.07], [1, 4, 16, 64, 8], strict=True)
    stations = [station(f"s{i}", mean, servers=count) for i, (mean, count) in enumerate(rows)]
    return network(population, stations, **fields)


def random_routed(seed, population, fields):
    random = np.random.default_rng(seed)
    rows = [dict(enumerate(row)) for row in random.dirichlet([2] * len(fields), len(fields))]
    model = routed(population, rows, random.uniform(0.2, 3, len(fields)).tolist())
    for entry, own in zip(model["stations"], fields, strict=True):
        entry.update(own)
    return model


def assert_product_form(model, tolerance):
    throughput, all_thinking, marginals = by_product_form(model)
    counts = np.arange(model["population"] + 1)
    waiting = [np.maximum(counts - servers_of(entry), 0) for entry in model["stations"]]
    for method in METHODS:
        result = solve(model, method=method, state_probabilities=len(counts))
        assert result["system"]["throughput"] == close(throughput, tolerance)
        assert result["system"]["prob_empty"] == close(all_thinking, tolerance)
        assert column(result, "state_probabilities") == close(marginals, tolerance)
        assert column(result, "prob_empty") == close(marginals[:, 0], tolerance)
        assert column(result, "mean_in_system") == close(marginals @ counts, tolerance)
        assert column(result, "mean_in_queue") == close((marginals * waiting).sum(1), tolerance)


@quick
@given(population=st.integers(1, 25), stations=rings, think_time=times | st.just(0.0))
def test_agrees_with_fifty_digits(population, stations, think_time):
    assert_product_form(network(population, stations, think_time=think_time), 1e-12)


def test_many_servers_do_not_cancel():
    assert_product_form(farm(200, think_time=0.1), 1e-12)


def test_a_state_beyond_a_valley_of_underflow_is_reached():
    thrashing = station("thrashing", load_factors=[1e12] * 40 + [1e-12])
    assert_product_form(network(90, [thrashing, station("other", servers=2)]), 1e-12)
    warming = station("warming", load_factors=[1e-12] * 40 + [1e12])
    assert_product_form(network(90, [warming, station("other", servers=2)]), 1e-12)


@quick
@given(seed=st.integers(0, 10**6), population=st.integers(1, 5), fields=st.tuples(*[kinds] * 3))
def test_agrees_with_the_chain_of_every_state(seed, population, fields):
    model = random_routed(seed, population, fields)
    throughputs, marginals, found = by_balance(model)
    busy = [np.arange(population) >= servers_of(entry) for entry in fields]
    for method in METHODS:
        result = solve(model, method=method, state_probabilities=population + 1)
        assert column(result, "throughput") == close(throughputs)
        assert column(result, "state_probabilities") == pytest.approx(marginals, abs=1e-12)
        assert column(result, "prob_wait") == pytest.approx((found * busy).sum(1), abs=1e-12)


@either
def test_tails_are_those_of_the_line_that_an_arrival_finds(method):
    model = random_routed(3, 5, [{"servers": 2}, {"discipline": "lcfs"}, {"servers": "infinite"}])
    found, rate = by_balance(model)[2][0], 1 / model["stations"][0]["service"]["mean"]
    # In service, then with 1, 2 and 3 departures still to wait for.
    rates = rate * np.array([1, 2, 2, 2])
    later = [found[:2].sum(), *found[2:]] @ expm(0.7 * (np.diag(rates[1:], -1) - np.diag(rates)))
    result = solve(model, method=method, thresholds=[0.7])
    first, second, third = result["stations"].values()
    assert first["wait_tail"][0]["probability"] == close(later[1:].sum())
    assert first["response_time_tail"][0]["probability"] == close(later.sum())
    assert "wait_tail" not in second
    assert third["wait_tail"][0]["probability"] == 0
    assert "s1" in result["warnings"][0]


@either
@pytest.mark.parametrize("model", [farm(90, think_time=0.2), ring(90, [1, 2, 30], delays={2})])
def test_each_point_of_the_curve_is_the_answer_at_its_population(method, model):
    curve = solve(model, method=method, curve=True, curve_points=4)["curve"]
    assert [point["population"] for point in curve] == [1, 31, 60, 90]
    for point in curve:
        alone = solve(model | {"population": point["population"]}, method=method)
        assert point["system"].pop("bottleneck") == alone["system"].pop("bottleneck")
        assert point["system"] == close(alone["system"])
        for name, measures in alone["stations"].items():
            assert point["stations"][name] == close(measures)


@quick
@given(
    seed=st.integers(0, 10**6),
    population=st.integers(1, 60),
    fields=st.tuples(*[kinds] * 4),
    named=st.sets(st.sampled_from(["s0", "s1", "s2", "s3"]), min_size=1),
    method=st.sampled_from(METHODS),
)
def test_nortons_reduction_changes_nothing(seed, population, fields, named, method):
    model = random_routed(seed, population, fields) | {"think_time": seed % 3}
    whole = solve(model, method=method, reduce=sorted(named))
    kept = [entry for entry in model["stations"] if entry["name"] not in named]
    for entry in kept:
        del entry["routing"]
        entry["visits"] = whole["stations"][entry["name"]]["visits"]
    reduced = solve(model | {"stations": [*kept, whole["equivalent_station"]]})
    assert "in place of `routing`" in whole["warnings"][0]
    for measure in ("throughput", "mean_response_time"):
        assert reduced["system"][measure] == close(whole["system"][measure])
    for entry in kept:
        assert reduced["stations"][entry["name"]] == close(whole["stations"][entry["name"]])


@either
def test_an_equivalent_station_for_a_ring_is_trimmed_and_pastes_in(method):
    model = farm(3000)
    whole = solve(model, method=method, reduce=["s0", "s1", "s2"])
    equivalent = whole["equivalent_station"]
    assert len(equivalent["load_factors"]) < 800
    reduced = solve(model | {"stations": [equivalent, *model["stations"][3:]]})
    assert reduced["stations"]["s3"] == close(whole["stations"]["s3"])


def test_unvisited_stations_are_empty_and_cannot_be_reduced():
    model = network(3, [station("a", visits=1, servers=2), station("b", visits=0)])
    assert solve(model, state_probabilities=2)["stations"]["b"]["state_probabilities"] == [1, 0]
    assert refusal(model, reduce=["b"])["errors"][0]["pointer"] == "/reduce"


@either
@pytest.mark.parametrize("discipline", ["processor_sharing", "lcfs_preemptive"])
def test_symmetric_stations_take_any_service_and_start_it_at_once(method, discipline):
    model = ring(6, [1, 4])
    plain = solve(model)["stations"]["s1"]
    model["stations"][1] |= {"discipline": discipline, "service": {"mean": 4, "scv": 9}}
    assert solve(model, method=method)["stations"]["s1"] == close(plain | {"prob_wait": 0})


@either
def test_preemption_on_several_servers_needs_exponential_service(method):
    model = ring(6, [1, 4])
    model["stations"][1] |= {"discipline": "lcfs_preemptive", "servers": 2}
    assert solve(model, method=method)["stations"]["s1"]["prob_wait"] == 0
    model["stations"][1]["service"]["scv"] = 9
    assert refusal(model, method=method)["code"] == "no_method"


@either
def test_long_work_runs_in_slices_and_leaves_open_queues_behind_the_bottleneck(method):
    work = operations.prepare("solve", {"model": farm(1_500_000), "method": method})
    shares = []
    result = run_whole(work, shares.append)
    queue = {"kind": "queue", "arrivals": {"rate": 100}, "service": {"mean": 0.6}, "servers": 64}
    assert result["stations"]["s3"]["mean_wait"] == close(solve(queue)["system"]["mean_wait"])
    assert shares == sorted(shares)
    assert 0.5 < shares[-1] <= 1


@pytest.mark.parametrize(
    ("model", "options", "pointer"),
    [
        (farm(10**8), {}, "/model/population"),
        (ring(9, [1] * 6), {"state_probabilities": 10**6}, "/state_probabilities"),
        (ring(10**4, [1] * 30), {"curve": True, "curve_points": 10**4}, "/curve_points"),
    ],
)
def test_what_is_too_large_is_refused_by_its_field(model, options, pointer):
    problem = refusal(model, method="mva", **options)
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("too_large", pointer)
