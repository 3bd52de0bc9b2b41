import json
import math

import numpy as np
import pytest
from scipy import stats

from solvers import operations
from solvers.model.errors import TooLarge
from solvers.simulation import output, simulation, warmup
from solvers.work import Part, run_whole, unwatched
from tests.support import close, queue, refusal, simulate

MM1 = queue(arrivals={"rate": 0.8}, service={"mean": 1})
EXTRAS = {"percentiles": [10, 90], "thresholds": [0, 2], "state_probabilities": 4}


def constant(mean):
    return {"type": "deterministic", "mean": mean}


def flat(value):
    if not isinstance(value, list):
        return np.array([value])
    return np.array([v.get("probability", v["time"]) if isinstance(v, dict) else v for v in value])


def assert_covers(system, **exact):
    for name, value in exact.items():
        estimate, half_width = flat(system[name]), flat(system["half_widths"][name])
        assert (abs(estimate - value) <= 2 * half_width + 1e-12).all(), name
        assert (half_width <= 0.1 * np.array(value)).all(), name


@pytest.mark.parametrize(
    "length",
    [
        {},
        {"duration": 1e5},
        {"warmup": 500},
        {"analysis": "batch_means", "replications": 1, "customers": 10**6},
        {"analysis": "regenerative"},
        {"antithetic": True},
    ],
)
def test_every_measure_of_mm1(length):
    result = simulate(MM1, **EXTRAS, **length)
    exact = {
        "utilization": 0.8,
        "throughput": 0.8,
        "mean_in_system": 4,
        "mean_in_queue": 3.2,
        "mean_response_time": 5,
        "mean_wait": 4,
        "prob_wait": 0.8,
        "prob_loss": 0,
        "prob_empty": 0.2,
        "wait_percentiles": [0, 5 * math.log(8)],
        "response_time_percentiles": [-5 * math.log(0.9), 5 * math.log(10)],
        "wait_tail": [0.8, 0.8 * math.exp(-0.4)],
        "response_time_tail": [1, math.exp(-0.4)],
        "state_probabilities": 0.2 * 0.8 ** np.arange(4),
    }
    assert_covers(result["system"], **exact)
    assert result["system"].keys() - {"half_widths"} == exact.keys()
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("rate", "fields"),
    [
        (8, {"servers": 10}),
        (95, {"servers": 100}),
        (3, {"servers": 2, "capacity": 6}),
        (3, {"servers": 3, "capacity": 3}),
        (0.3, {"servers": 2, "population": 8}),
        (0.5, {"servers": 2, "capacity": 4, "population": 8}),
        (0.5, {"servers": "infinite", "population": 100}),
        (2000, {"servers": "infinite"}),
    ],
)
def test_markovian_queues_match_their_chain(rate, fields):
    states = np.arange(fields.get("capacity", fields.get("population", 2500)) + 1)
    servers = math.inf if fields["servers"] == "infinite" else fields["servers"]
    births = rate * (fields["population"] - states if "population" in fields else states**0)
    busy = np.minimum(states, servers)
    logs = np.append(0, np.cumsum(np.log(births[:-1] / busy[1:])))
    shares = np.exp(logs - np.logaddexp.reduce(logs))
    throughput, offered = shares @ busy, shares * births
    model = queue(arrivals={"rate": rate}, service={"mean": 1}, **fields)
    assert_covers(
        simulate(model, customers=400_000)["system"],
        throughput=throughput,
        mean_in_system=shares @ states,
        mean_wait=shares @ (states - busy) / throughput,
        prob_wait=offered[:-1] @ (states[:-1] >= servers) / throughput,
        prob_loss=offered[-1] / offered.sum() if "capacity" in fields else 0,
    )


def test_general_service_is_gamma_with_a_warning():
    result = simulate(queue(arrivals={"rate": 0.5}, service={"mean": 1, "scv": 3}))
    assert_covers(result["system"], mean_wait=2)
    assert "gamma" in result["warnings"][0]


@pytest.mark.parametrize("length", [{"customers": 30_000}, {"duration": 3000}])
@pytest.mark.parametrize("fields", [{}, {"capacity": 3}])
def test_a_departure_comes_before_an_arrival_despite_rounding(fields, length):
    model = queue(arrivals=constant(0.1), service=constant(0.3), servers=3, **fields)
    result = simulate(model, warmup=0, percentiles=[99], thresholds=[0.3], **length)
    system = result["system"]
    assert system["prob_wait"] == system["prob_loss"] == system["mean_wait"] == 0
    assert system["response_time_percentiles"][0]["time"] == 0.3
    assert system["response_time_tail"][0]["probability"] == 0
    assert result["run"]["customers"] == 300_000


@pytest.mark.parametrize("servers", [1, 2])
def test_a_tiny_wait_keeps_its_digits_late_in_a_run(servers):
    model = queue(arrivals=constant(1), service=constant(servers + 2**-27), servers=servers)
    count = 2 * 10**6
    system = simulate(model, customers=count, warmup=0, replications=1)["system"]
    assert system["mean_wait"] == close(2**-27 * (count / servers - 1) / 2)


def test_an_overloaded_queue_needs_a_finite_horizon():
    model = queue(arrivals=constant(1), service=constant(2))
    assert refusal(model, "simulate")["code"] == "unstable"
    assert refusal(model, "simulate", warmup=10)["code"] == "unstable"
    # They arrive at 1, 2, 3, 4 and leave at 3, 5, 7, 9.
    drained = simulate(model, warmup=0, customers=4, state_probabilities=4)["system"]
    assert drained["mean_wait"] == 1.5
    assert drained["throughput"] == close(4 / 9)
    assert drained["state_probabilities"] == close([1 / 9, 3 / 9, 4 / 9, 1 / 9])
    timed = simulate(model, warmup=0, duration=4.5)["system"]
    assert timed["mean_wait"] == 1.5
    assert timed["throughput"] == close(1 / 4.5)
    assert timed["utilization"] == close(3.5 / 4.5)
    assert timed["mean_in_queue"] == close(3 / 4.5)


@pytest.mark.parametrize(
    "length",
    [
        {"customers": 9000},
        {"duration": 9000, "times": [3]},
        {"customers": 9000, "analysis": "batch_means"},
        {"duration": 9000, "analysis": "regenerative"},
    ],
)
def test_the_result_does_not_depend_on_the_split(length):
    work = operations.prepare("simulate", {"model": MM1, "replications": 5, **EXTRAS, **length})
    again = {"model": MM1, "replications": 5, **EXTRAS, **length, **work.drawn}
    results = [run_whole(work)]
    for count in 2, 5, 7:
        parts = [Part(number, count) for number in range(count)]
        outcomes = [operations.prepare("simulate", again).run(part, unwatched) for part in parts]
        results.append(work.merge(json.loads(json.dumps(outcomes, allow_nan=False))))
    for result in results:
        assert result["run"].pop("cpu_seconds") > 0
        assert result == results[0]
    assert results[0]["run"]["seed"] == work.drawn["seed"]


def test_models_share_random_numbers():
    results = [simulate(MM1 | {"servers": n}, warmup=0, customers=999) for n in (1, 2)]
    one, two = (result["system"] for result in results)
    services = [found["mean_response_time"] - found["mean_wait"] for found in (one, two)]
    assert services[0] == close(services[1])


def test_a_long_run_reports_progress_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(simulation, "SLICE_SECONDS", 1e-9)
    shares = []

    def watch(share):
        shares.append(share)
        if len(shares) == 180:
            raise InterruptedError

    work = operations.prepare("simulate", {"model": MM1, "customers": 10**9})
    with pytest.raises(InterruptedError):
        work.run(Part(0, work.parts), watch)
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 0.01


def test_intervals_cover_as_often_as_they_claim():
    systems = [
        simulate(MM1, seed=seed, customers=8000, warmup=500, replications=5, confidence=0.8)
        for seed in range(300)
    ]
    hits = [
        abs(found["system"]["mean_wait"] - 4) <= found["system"]["half_widths"]["mean_wait"]
        for found in systems
    ]
    assert 0.73 < np.mean(hits) < 0.87


def test_equal_bottoms_give_students_interval():
    values = np.array([1.0, 4, 2, 8])
    value, residuals = output.ratio(3 * values, np.full(4, 3.0))
    half_width = output.half_width(residuals, 0.9)
    interval = stats.ttest_1samp(values, 0).confidence_interval(0.9)
    assert (value - half_width, value + half_width) == close(tuple(interval))


def test_mser_cuts_the_transient():
    noise = np.tile([9.0, 11.0], 32)
    assert warmup.mser(noise) == 0
    assert warmup.mser(np.append(np.zeros(12), noise)) == 12
    assert warmup.mser(np.arange(64.0)) > 32


def test_the_warm_up_outlasts_the_filling_of_a_buffer():
    model = queue(arrivals=constant(1), service=constant(1.25), capacity=5000)
    result = simulate(model, customers=1000, replications=2)
    assert result["system"]["prob_loss"] == close(0.2)
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (MM1 | {"arrivals": {"rate": 0.9999}}, {"replications": 2}, "settle"),
        (MM1 | {"arrivals": {"rate": 0.99}}, {}, "settle"),
        (MM1, {"analysis": "batch_means", "customers": 300}, "batches are too short"),
        (MM1 | {"service": {"type": "pareto", "mean": 1, "scv": 1}}, {}, "long a tail"),
        (MM1, {"replications": 1}, "no confidence interval"),
        (MM1, {"customers": 100, "percentiles": [99]}, "beyond percentile 99"),
        (MM1, {"duration": 1e-9, "percentiles": [50]}, "too short to observe mean_response_time"),
    ],
)
def test_warnings(model, options, words):
    result = simulate(model, **options)
    assert any(words in warning for warning in result["warnings"])
    assert ("half_widths" in result["system"]) == (options.get("replications") != 1)


@pytest.mark.parametrize(
    ("fields", "options", "code", "pointer"),
    [
        ({}, {"customers": 5, "duration": 5}, "invalid_request", "/duration"),
        ({}, {"warmup": 2.5}, "invalid_request", "/warmup"),
        ({}, {"warmup": "long"}, "invalid_request", "/warmup"),
        ({}, {"seed": 2**53}, "invalid_request", "/seed"),
        ({}, {"confidence": 95}, "invalid_request", "/confidence"),
        ({}, {"customers": 10**15}, "too_large", None),
        ({}, {"duration": 1e50}, "too_large", None),
        ({}, {"state_probabilities": 10**6}, "too_large", "/replications"),
        ({}, {"antithetic": True, "replications": 5}, "invalid_request", "/replications"),
        ({}, {"antithetic": True, "analysis": "batch_means"}, "invalid_request", "/antithetic"),
    ],
)
def test_refusals(fields, options, code, pointer):
    problem = refusal(MM1 | fields, "simulate", **options)
    assert problem["code"] == code
    assert [fault["pointer"] for fault in problem.get("errors", [])] == [pointer] * bool(pointer)


@pytest.mark.parametrize("engine", ["recursion", "events"])
def test_a_time_too_slow_to_sample_is_refused(engine):
    # It changes phase some ten million times, and nothing interrupts a block of such draws.
    time = {"type": "phase_type", "initial": [1, 0], "generator": [[-1e7, 1e7], [1e7 - 2, -1e7]]}
    request = {"model": MM1 | {"service": time}, "engine": engine, "customers": 1, "warmup": 0}
    with pytest.raises(TooLarge, match="too many phases"):
        operations.prepare("simulate", request)


def test_a_chain_is_sent_to_solve():
    problem = refusal({"kind": "birth_death", "birth_rates": [1], "death_rates": [2]}, "simulate")
    assert problem["code"] == "no_method"
    assert "/v1/solve" in problem["detail"]
