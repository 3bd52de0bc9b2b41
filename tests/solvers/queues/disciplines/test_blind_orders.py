import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from solvers.queues.disciplines import spectra
from tests.support import close, queue, refusal, solve

TIMES = [0, 0.3, 4, 30]
LOGNORMAL = {"type": "lognormal", "mean": 1, "scv": 2}
TWO_STAGES = {"type": "erlang", "mean": 1, "phases": 2}


def tail(system, name):
    return [point["probability"] for point in system[f"{name}_tail"]]


def tagged_chain(order, rate, joint_rate, size=120):
    """The generator for one customer who waits, by how many others may be served first."""
    others = np.arange(size)
    passed_over = others / (others + 1) if order == "random" else np.sign(others)
    moves = np.diag(np.full(size - 1, rate), 1) + np.diag(joint_rate * passed_over[1:], -1)
    load = rate / joint_rate
    start = (1 - load) * load**others if order == "random" else np.eye(size)[0]
    return start, moves - (rate + joint_rate) * np.eye(size)


@pytest.mark.parametrize("order", ["lcfs", "random"])
@pytest.mark.parametrize("servers", [1, 3])
def test_delays_of_erlang_c_agree_with_a_tagged_customer(order, servers):
    rate = 1.4 * servers
    model = queue(arrivals={"rate": rate}, service={"rate": 2}, servers=servers, discipline=order)
    found = solve(model, thresholds=TIMES, method="erlang_c_orders")["system"]
    start, moves = tagged_chain(order, rate, 2.0 * servers)
    start = np.append(found["prob_wait"] * start, 1 - found["prob_wait"])
    whole = np.block([[moves, -moves.sum(axis=1)[:, None]], [np.zeros(len(moves)), -2.0]])
    places = np.array([start @ expm(whole * time) for time in TIMES])
    assert tail(found, "wait") == close(places[:, :-1].sum(axis=1).tolist())
    assert tail(found, "response_time") == close(places.sum(axis=1).tolist())
    square = 2 * (start[:-1] @ np.linalg.matrix_power(moves, -2)).sum()
    assert found["wait_variance"] == close(square - found["mean_wait"] ** 2)


def test_response_under_sharing_agrees_with_a_tagged_customer():
    model = queue(arrivals={"rate": 1.4}, service={"rate": 2}, discipline="processor_sharing")
    found = solve(model, thresholds=TIMES)["system"]
    start, moves = tagged_chain("random", 1.4, 2.0)
    assert tail(found, "response_time") == close([(start @ expm(moves * t)).sum() for t in TIMES])
    square = 2 * (start @ np.linalg.matrix_power(moves, -2)).sum()
    assert found["response_time_variance"] == close(square - found["mean_response_time"] ** 2)
    assert found["prob_wait"] == 0


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(-30, 30), st.sampled_from([spectra.busy_period, spectra.random_turn]))
def test_spectra_have_the_right_mass_and_mean_at_any_load(log_odds, spectrum):
    spare = 1 / (1 + np.exp(log_odds))
    rates, weights, _ = spectrum(np.exp(log_odds) * spare, spare)
    assert weights.sum() == close(1, 1e-12)
    assert weights @ (1 / rates) == close(1 / spare, 1e-12)


def test_random_order_with_general_service_agrees_with_a_simulation():
    generator, count = np.random.default_rng(2), 300_000
    arrivals = np.cumsum(generator.exponential(2, count)).tolist()
    now, come, line, waits = 0.0, 0, [], []
    for pick in generator.random(count).tolist():
        if not line:
            now = max(now, arrivals[come])
        while come < count and arrivals[come] <= now:
            line.append(arrivals[come])
            come += 1
        waits.append(now - line.pop(int(pick * len(line))))
        now += 1
    constant = {"type": "deterministic", "mean": 1}
    found = solve(queue(arrivals={"rate": 0.5}, service=constant, discipline="random"))["system"]
    assert found["wait_variance"] == close(np.var(waits), 0.04)


def test_an_infinite_variance_is_left_out():
    service = {"type": "pareto", "mean": 1, "scv": 2}
    found = solve(queue(arrivals={"rate": 0.5}, service=service, discipline="random"))
    assert "wait_variance" not in found["system"]
    assert "third moment" in found["warnings"][0]


def test_sharing_is_insensitive_to_service_and_to_time_away():
    """Four sources, two servers and three places, with every time in two stages."""
    states = [s for s in np.ndindex(5, 5, 5, 5) if sum(s) == 4 and s[2] + s[3] <= 3]
    moves = np.zeros((len(states), len(states)))
    for at, state in enumerate(states):
        present = state[2] + state[3]
        for stage in np.flatnonzero(state):
            after = list(state)
            after[stage] -= 1
            after[0 if stage == 1 and present == 3 else (stage + 1) % 4] += 1
            speed = 1 if stage < 2 else min(1, 2 / present)
            moves[at, states.index(tuple(after))] += 2 * speed * state[stage]
    balance = (moves - np.diag(moves.sum(axis=1))).T
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(len(states))[0])
    model = queue(arrivals=TWO_STAGES, service=TWO_STAGES, servers=2, capacity=3, population=4)
    found = solve(model | {"discipline": "processor_sharing"}, state_probabilities=4)["system"]
    expected = np.bincount([state[2] + state[3] for state in states], shares)
    assert found["state_probabilities"] == close(expected.tolist())


@pytest.mark.parametrize("order", ["processor_sharing", "lcfs_preemptive"])
def test_patience_never_runs_out_where_service_starts_at_once(order):
    model = queue(arrivals={"rate": 0.5}, service=LOGNORMAL, patience={"mean": 1}, discipline=order)
    found = solve(model)["system"]
    assert [found["mean_response_time"], found["mean_wait"], found["prob_wait"]] == close([2, 1, 0])


@pytest.mark.parametrize("order", ["lcfs", "random"])
@pytest.mark.parametrize(
    "fields",
    [
        {"service": {"mean": 1}, "servers": 2, "capacity": 6},
        {"service": LOGNORMAL, "servers": 3, "arrivals": LOGNORMAL},
    ],
)
def test_a_blind_order_keeps_the_means_and_the_accuracy_but_not_the_tails(order, fields):
    model = queue(arrivals={"rate": 1.5}) | fields
    in_order, found = solve(model), solve(model | {"discipline": order}, thresholds=[1])
    assert found["method"]["accuracy"] == in_order["method"]["accuracy"]
    for name in ("mean_wait", "mean_in_system", "prob_wait", "prob_loss"):
        assert found["system"][name] == close(in_order["system"][name])
    assert not {"wait_tail", "wait_variance"} & found["system"].keys()
    assert any("thresholds" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    "fields",
    [
        {"discipline": "lcfs_preemptive", "service": LOGNORMAL, "servers": 2},
        {
            "discipline": "processor_sharing",
            "service": LOGNORMAL,
            "arrivals": {"mean": 2, "scv": 3},
        },
        {"discipline": "lcfs", "patience": LOGNORMAL},
        {"discipline": "shortest_job", "servers": 2},
    ],
)
def test_an_order_that_changes_the_means_is_not_taken_for_fcfs(fields):
    model = queue(arrivals={"rate": 0.5}, service={"mean": 1}) | fields
    assert refusal(model)["code"] == "no_method"


@pytest.mark.parametrize("order", ["processor_sharing", "lcfs_preemptive"])
@pytest.mark.parametrize("values", [[5], [4, 6]])
def test_a_source_that_may_stay_in_step_is_not_taken_as_insensitive(order, values):
    """Four who share in step each stay for 4, where the product form gives 1.65."""
    model = queue(
        arrivals={"type": "empirical", "values": values},
        service={"type": "deterministic", "mean": 1},
        discipline=order,
    )
    assert refusal(model | {"population": 4})["code"] == "no_method"
    assert "in step" in refusal(model | {"population": 4}, method="symmetric_queue")["detail"]
    assert solve(model | {"population": 1})["system"]["throughput"] == close(1 / 6)
