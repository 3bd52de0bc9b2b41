import numpy as np
import pytest

from tests.support import close, queue, solve

PHASED = [{"type": "erlang", "phases": 3}, {"type": "hyperexponential", "scv": 4}]
SIZES = [
    {"type": "geometric", "mean": 2.5},
    {"type": "deterministic", "mean": 3},
    {"type": "empirical", "values": [1, 4, 30]},
]
POLICIES = ["multiple", "single", "setup"]
AWAY = [
    {"policy": policy, "duration": {"type": "uniform", "min": 0, "max": 3}} for policy in POLICIES
]


def model(rate, shape, **fields):
    return queue(arrivals={"rate": rate}, service=shape | {"mean": 1}, **fields)


def assert_same(ours, theirs):
    assert len(ours.keys() & theirs.keys()) >= 8
    for name in ours.keys() & theirs.keys():
        assert ours[name] == close(theirs[name], 1e-8), name


def assert_matches_levels(station, method):
    ours, theirs = (
        solve(station, method=name, state_probabilities=5)["system"]
        for name in (method, "level_reduction")
    )
    assert_same(ours, theirs)


@pytest.mark.parametrize("shape", PHASED)
@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("acceptance", ["partial", "whole"])
@pytest.mark.parametrize(("rate", "capacity"), [(1e-6, 7), (0.2, 3), (0.05, 60), (40, 25)])
def test_batches_match_the_chain_of_phases(shape, size, acceptance, rate, capacity):
    batch = {"size": size, "acceptance": acceptance}
    assert_matches_levels(model(rate, shape, capacity=capacity, batch=batch), "mg1_batch_buffer")


@pytest.mark.parametrize("acceptance", ["partial", "whole"])
@pytest.mark.parametrize("shape", [{"type": "deterministic"}, {"type": "pareto", "scv": 2}])
@pytest.mark.parametrize(("rate", "capacity"), [(0.7, 1), (0.7, 20), (2000, 6)])
def test_batches_of_one_are_single_arrivals(acceptance, shape, rate, capacity):
    batch = {"size": {"type": "deterministic", "mean": 1}, "acceptance": acceptance}
    single = model(rate, shape, capacity=capacity)
    assert_same(solve(single | {"batch": batch})["system"], solve(single)["system"])


@pytest.mark.parametrize(
    "fields",
    [
        *({"vacation": away} for away in AWAY),
        {"vacation": {"policy": "threshold", "customers": 4}},
        {"vacation": {"policy": "setup", "duration": {"type": "empirical", "values": [0, 2]}}},
        {"first_service": {"type": "gamma", "mean": 3, "scv": 0.5}},
        {"batch": {"size": SIZES[0]}},
        {"batch": {"size": SIZES[1], "acceptance": "whole"}},
    ],
)
def test_a_long_buffer_is_as_good_as_no_limit(fields):
    unlimited = model(0.15, {"type": "deterministic"}, **fields)
    ours = solve(unlimited | {"capacity": 200}, state_probabilities=5)["system"]
    assert ours.pop("prob_loss") < 1e-15
    assert_same(ours, solve(unlimited, state_probabilities=5)["system"])


@pytest.mark.parametrize("policy", [*POLICIES, "threshold"])
@pytest.mark.parametrize(("rate", "capacity"), [(0.8, 1), (0.8, 2), (0.3, 6), (3, 5)])
def test_vacations_with_a_first_service_match_a_chain(policy, rate, capacity):
    away, first, usual, needed = 0, 1, 2, min(3, capacity)
    moves = np.zeros((capacity + 1, 4, capacity + 1, 4))
    idle = 3
    rest = idle if policy in ("setup", "threshold") else away
    for present in range(capacity + 1):
        moves[
            present, away, present, first if present else away if policy == "multiple" else idle
        ] = 0.4
        for mode, speed in ((first, 0.5), (usual, 1)):
            moves[present, mode, max(present - 1, 0), usual if present > 1 else rest] = speed
        woken = {"setup": away, "threshold": first if present + 1 >= needed else idle}
        for mode, after in enumerate([away, first, usual, woken.get(policy, first)]):
            moves[present, mode, min(present + 1, capacity), after] += rate
    rates = moves.reshape(4 * capacity + 4, -1)
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(len(rates))])
    chances = np.linalg.lstsq(balance, np.eye(len(balance))[-1])[0].reshape(-1, 4)
    shares, serving = chances.sum(axis=1), chances[:, [first, usual]].sum()
    prompt = policy == "single" or (policy == "threshold" and needed == 1)

    given = {"customers": needed} if policy == "threshold" else {"duration": {"rate": 0.4}}
    fields = {"vacation": {"policy": policy} | given, "first_service": {"rate": 0.5}}
    station = model(rate, {}, capacity=capacity, **fields)
    ours = solve(station, state_probabilities=capacity + 1)["system"]
    assert ours["state_probabilities"] == close(shares.tolist())
    assert ours["utilization"] == close(serving)
    assert ours["mean_in_system"] == close(np.arange(capacity + 1) @ shares)
    assert 1 - ours["prob_wait"] == pytest.approx(prompt * chances[0, idle] / shares[:-1].sum())


@pytest.mark.parametrize("shape", PHASED)
@pytest.mark.parametrize("population", [1, 2, 9, 150])
@pytest.mark.parametrize("load", [1e-9, 0.05, 0.9, 30])
def test_a_finite_source_matches_the_chain_of_phases(shape, population, load):
    assert_matches_levels(
        model(load / population, shape, population=population), "mg1_finite_source"
    )


def test_a_large_source_is_nearly_a_poisson_stream():
    ours = solve(model(0.5e-5, {"type": "deterministic"}, population=100_000))["system"]
    assert ours["mean_wait"] == close(0.5, 1e-4)


def test_batches_at_infinite_servers_never_wait():
    station = model(2, {"type": "pareto", "scv": 2}, servers="infinite", batch={"size": SIZES[0]})
    ours = solve(station)["system"]
    assert (ours["mean_in_system"], ours["mean_wait"]) == (close(5), 0)
