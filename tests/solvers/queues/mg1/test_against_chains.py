"""Every policy, with and without batches and a first service, beside its whole Markov chain."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from tests.support import close, queue, solve

RATE, SERVICE, FIRST, AWAY, THRESHOLD, TOP = 0.25, 0.8, 1.7, 2.5, 4, 170
SIZES = {
    "single": (None, {1: 1.0}),
    "listed": (
        {"type": "empirical", "values": [1, 2, 5], "probabilities": [0.5, 0.3, 0.2]},
        {1: 0.5, 2: 0.3, 5: 0.2},
    ),
    "geometric": (
        {"type": "geometric", "mean": 1.25},
        {k: 0.8 * 0.2 ** (k - 1) for k in range(1, 24)},
    ),
}
MODES = ("idle", "away", "first", "serving")


def at(mode, present):
    return MODES.index(mode) * (TOP + 1) + present


def after_arrival(policy, mode, present):
    if mode != "idle" or (policy == "threshold" and present < THRESHOLD):
        return mode
    return "away" if policy == "setup" else "first"


def steady_state(policy, sizes, first):
    rates = np.zeros((4 * (TOP + 1),) * 2)
    emptied = at("away" if policy in ("multiple", "single") else "idle", 0)
    for present in range(TOP + 1):
        for mode in MODES:
            for size, chance in sizes.items():
                to = min(present + size, TOP)
                rates[at(mode, present), at(after_arrival(policy, mode, to), to)] += RATE * chance
        if present:
            rates[at("away", present), at("first", present)] += 1 / AWAY
            left = at("serving", present - 1) if present > 1 else emptied
            rates[at("first", present), left] += 1 / first
            rates[at("serving", present), left] += 1 / SERVICE
    rates[at("away", 0), at("idle", 0)] += (policy == "single") / AWAY
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[emptied] = 1
    return spsolve(sparse.csc_array(balance), np.eye(len(rates))[emptied]).reshape(4, -1)


def tagged_customer(policy, sizes, first, states):
    """Where a customer starts, by mode and number ahead, and how it moves until it is served."""
    start, moves = np.zeros(states.size), sparse.lil_array((states.size,) * 2)
    mean_size = sum(size * chance for size, chance in sizes.items())
    for index, mode in enumerate(MODES):
        for place in range(max(sizes)):
            share = sum(chance for size, chance in sizes.items() if size > place) / mean_size
            to = at(after_arrival(policy, mode, THRESHOLD), place)
            if policy == "threshold" and mode == "idle":
                start[: THRESHOLD - 1] += states[0, : THRESHOLD - 1]
                start[at("first", THRESHOLD - 1)] += states[0, THRESHOLD - 1]
            else:
                start[to : to + TOP + 1 - place] += share * states[index, : TOP + 1 - place]
    for ahead in range(TOP + 1):
        moves[at("away", ahead), at("away", ahead)] = -1 / AWAY
        moves[at("away", ahead), at("first", ahead)] = 1 / AWAY
        for mode, mean in (("first", first), ("serving", SERVICE)):
            moves[at(mode, ahead), at(mode, ahead)] = -1 / mean
            if ahead:
                moves[at(mode, ahead), at("serving", ahead - 1)] = 1 / mean
        moves[ahead, ahead] = -1
    # Below the threshold, the mode "idle" counts those present, and spare states count the gaps.
    spare = THRESHOLD + 1
    for ahead in range(THRESHOLD - 1):
        path = [ahead, *range(spare, spare + THRESHOLD - 2 - ahead), at("first", ahead)]
        spare += THRESHOLD
        for here, there in pairwise(path):
            moves[here, here], moves[here, there] = -RATE, RATE
    return start, moves.tocsc()


@pytest.mark.parametrize("first", [SERVICE, FIRST])
@pytest.mark.parametrize("batch", SIZES)
@pytest.mark.parametrize("policy", [None, "multiple", "single", "setup", "threshold"])
def test_it_matches_the_chain(policy, batch, first):
    size, sizes = SIZES[batch]
    model = queue(arrivals={"rate": RATE}, service={"mean": SERVICE})
    if size:
        model["batch"] = {"size": size}
    if first != SERVICE:
        model["first_service"] = {"mean": first}
    if policy:
        given = {"customers": THRESHOLD} if policy == "threshold" else {"duration": {"mean": AWAY}}
        model["vacation"] = {"policy": policy, **given}
    method = "mg1_vacations" if policy else "mg1_first_service"
    system = solve(model, method=method, state_probabilities=15, thresholds=[0, 3])["system"]

    states = steady_state(policy, sizes, first)
    present = states.sum(axis=0)
    assert system["state_probabilities"] == close(present[:15].tolist())
    assert system["prob_empty"] == close(present[0])
    assert system["utilization"] == close(states[2:].sum())
    assert system["mean_in_system"] == close(present @ np.arange(TOP + 1))
    at_once = states[0, 0] * sum(
        chance for k, chance in sizes.items() if after_arrival(policy, "idle", k) == "first"
    )
    assert system["prob_wait"] == close(1 - at_once * RATE / system["throughput"])
    if policy == "threshold" and size:
        assert "wait_tail" not in system
        return

    start, moves = tagged_customer(policy, sizes, first, states)
    later = expm_multiply(3 * moves.T, start)
    waiting = later.sum() - later[at("first", 0)] - later[at("serving", 0)]
    assert system["response_time_tail"][1]["probability"] == close(later.sum())
    assert system["wait_tail"][1]["probability"] == close(waiting)
    assert system["wait_tail"][0]["probability"] == close(system["prob_wait"])
    if first == SERVICE or policy not in ("multiple", "single"):
        moments = [np.ones(len(start))]
        for order in range(1, 5):
            moments.append(order * spsolve(-moves, moments[-1]))
        exact = [start @ moment for moment in moments[1:]]
        assert system["response_time_moments"] == close(exact, 1e-7)
        assert system["response_time_variance"] == close(exact[1] - exact[0] ** 2, 1e-7)
