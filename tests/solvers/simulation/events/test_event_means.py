"""The event engine's long-run measures, against exact methods and small chains."""

from operator import itemgetter

import numpy as np
import pytest

from tests.event_runs import estimates, fixed, network
from tests.support import queue, solve

ERLANG = {"type": "erlang", "mean": 1, "phases": 3}
ONE = {"arrivals": {"rate": 0.6}, "service": ERLANG}
MARKOV = {"arrivals": {"rate": 0.6}, "service": {"mean": 1}}
THREE = {"arrivals": {"rate": 2}, "service": {"mean": 1}, "servers": 3}
SLOTS = {"arrivals": {"type": "geometric", "mean": 3}, "service": {"type": "geometric", "mean": 2}}
PAIRS = {"size": {"type": "empirical", "values": [1, 3]}}


def mean(time, **fields):
    return {"service": {"mean": time}, **fields}


def two_classes(rate, service):
    return [{"name": name, "arrivals": {"rate": rate}, "service": service} for name in "xy"]


def away(policy):
    return {"policy": policy, "duration": fixed(2)}


ORDERS = ("lcfs", "lcfs_preemptive", "random", "processor_sharing")
EXACT = {
    **{order: queue(**ONE, discipline=order) for order in ORDERS},
    **{f"three {order}": queue(**THREE, discipline=order) for order in ORDERS},
    **{order: queue(**ONE, discipline=order) for order in ("shortest_job", "shortest_remaining")},
    **{
        order: queue(classes=two_classes(0.3, ERLANG), discipline=order)
        for order in ("priority", "priority_resume", "priority_restart")
    },
    **{
        f"three {order}": queue(classes=two_classes(1, {"mean": 1}), discipline=order, servers=3)
        for order in ("priority", "priority_resume")
    },
    **{policy: queue(**ONE, vacation=away(policy)) for policy in ("multiple", "single", "setup")},
    **{slots: queue(**SLOTS, slotted=slots) for slots in ("early_arrival", "late_arrival")},
    "threshold": queue(**ONE, vacation={"policy": "threshold", "customers": 3}),
    "first service": queue(**ONE, first_service={"mean": 3}),
    "patience": queue(**THREE, patience={"mean": 0.5}),
    "discouraged": queue(**THREE, balking="discouraged"),
    "balking": queue(**THREE, balking=[1, 0.9, 0.5]),
    "load factors": queue(**MARKOV, load_factors=[0.5, 2, 1]),
    "partial batches": queue(**MARKOV, capacity=4, batch=PAIRS | {"acceptance": "partial"}),
    "whole batches": queue(**MARKOV, capacity=4, batch=PAIRS | {"acceptance": "whole"}),
    "finite source": queue(**MARKOV, population=5, servers=2, capacity=4),
    "open visits": network(mean(1, arrivals={"rate": 0.3}, visits=1.7), mean(2, visits=0.6)),
    "few open visits": network(mean(1, arrivals={"rate": 1}, visits=0.3), mean(2, visits=0.2)),
    "closed visits": network(mean(1, visits=2.5), mean(2, visits=0.7), population=3, think_time=2),
    "few closed visits": network(
        mean(1, visits=0.3), mean(2, visits=0.2), population=3, think_time=2
    ),
    **{
        f"straight back under {order}": network(
            mean(1, discipline=order),
            mean(0.5),
            classes=[
                {
                    "name": "x",
                    "population": 3,
                    "routing": {"a": {"a": 0.8, "b": 0.2}, "b": {"a": 1}},
                },
                {"name": "y", "arrivals": {"a": {"rate": 0.2}}},
            ],
        )
        for order in ("lcfs", "random")
    },
    "mixed": network(
        {"discipline": "processor_sharing"},
        mean(0.5, servers=2),
        classes=[
            {"name": "x", "population": 2, "think_time": 1, "service": {"a": ERLANG}},
            {"name": "y", "arrivals": {"a": {"rate": 0.5}}, "service": {"a": fixed(0.4)}},
        ],
    ),
}


def agree(found, exact):
    """Within five standard errors, which are a few per cent of each value at most."""
    assert exact
    wrong = {
        at: (found[at], value)
        for at, value in exact.items()
        if abs(found[at][0] - value) > 5 * found[at][1] + 1e-9
    }
    assert not wrong


def flat(result, at=""):
    for key, value in result.items():
        if isinstance(value, dict):
            yield from flat(value, f"{at}/{key}")
        else:
            yield f"{at}/{key}", value


@pytest.mark.parametrize("name", EXACT)
def test_it_agrees_with_an_exact_method(name):
    result, found = solve(EXACT[name]), estimates(EXACT[name])
    assert result["method"]["accuracy"] == "exact"
    agree(found, {at: value for at, value in flat(result) if at in found})


def test_a_fork_does_not_count_time_held_before_service_as_wait():
    first = {"arrivals": {"rate": 0.5}, "capacity": 3, "branches": [{"mean": 1}]}
    rest = {"blocking": "before_service"}
    forked = estimates(network(first, mean(1, capacity=1), **rest))
    exact = solve(network(mean(1, arrivals={"rate": 0.5}, capacity=3), mean(1, capacity=1), **rest))
    assert exact["method"]["accuracy"] == "exact"
    agree(forked, {at: value for at, value in flat(exact) if at in forked})


def chain_mean(start, moves, value=sum):
    """The long-run mean of a value, in the chain whose (rate, next state) pairs `moves` gives."""
    states, rates = [start], []
    for state in states:
        for rate, following in moves(*state):
            if following not in states:
                states.append(following)
            rates.append((states.index(state), states.index(following), rate))
    balance = np.zeros((len(states), len(states)))
    for source, target, rate in rates:
        balance[target, source] += rate
        balance[source, source] -= rate
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(len(states))[0]) @ list(map(value, states))


@pytest.mark.parametrize("jockeying", [False, True])
@pytest.mark.parametrize("rule", ["shortest_queue", "two_choices", "random", "round_robin"])
def test_two_lines(rule, jockeying):
    def even(x, y, turn):
        step = np.sign(x - y) * (jockeying and abs(x - y) > 1)
        return x - step, y + step, turn

    def moves(x, y, turn):
        first = {"shortest_queue": x <= y, "random": 0.5, "round_robin": 1 - turn}
        share = first.get(rule, (1 + np.sign(y - x)) / 2)
        if x + y < 5:
            yield 2.0 * share, even(x + 1, y, 1 - turn)
            yield 2.0 * (1 - share), even(x, y + 1, 1 - turn)
        yield 0.5 * (x > 0), even(max(x - 1, 0), y, turn)
        yield 2.0 * (y > 0), even(x, max(y - 1, 0), turn)

    model = queue(**THREE | {"servers": 2}, speeds=[0.5, 2], capacity=5, dispatch=rule)
    exact = chain_mean((0, 0, 0), moves, lambda state: state[0] + state[1])
    agree(estimates(model | {"jockeying": jockeying}), {"/system/mean_in_system": exact})


@pytest.mark.parametrize("policy", ["multiple", "setup"])
def test_three_servers_come_back_one_by_one(policy):
    def moves(present, busy):
        starting = 3 - busy if policy == "multiple" else min(present, 3) - busy
        yield 2.0, (min(present + 1, 6), busy)
        yield busy, (max(present - 1, 0), min(busy, max(present - 1, 0)))
        yield starting / 2, (present, min(busy + 1, present, 3))

    model = queue(**THREE, capacity=6, vacation={"policy": policy, "duration": {"mean": 2}})
    exact = chain_mean((0, 0), moves, lambda state: state[0])
    agree(estimates(model), {"/system/mean_in_system": exact})


def test_fork_join_has_the_mean_of_flatto_and_hahn():
    model = network({"arrivals": {"rate": 0.5}, "branches": [{"mean": 1}] * 2})
    agree(estimates(model), {"/system/mean_response_time": (12 - 0.5) / 8 / 0.5})


def test_fork_join_without_queues_serves_the_longest_branch():
    station = {"arrivals": {"rate": 0.4}, "branches": [{"mean": 1}] * 2}
    found = estimates(network(station | {"synchronizing_queues": False}))
    agree(found, {"/system/mean_wait": 0.4 * 3.5 / (2 * 0.4), "/stations/a/blocked_share": 0.2})


@pytest.mark.parametrize("factor", [0.4, 2.3])
def test_multiplication_scales_the_flow(factor):
    model = network(mean(1, arrivals={"rate": 0.5}, multiplication=factor), mean(0.5))
    agree(estimates(model), {"/stations/b/utilization": factor / 4})


@pytest.mark.parametrize(
    "rule", ["reject", "after_service", "before_service", "repeat_random", "repeat_fixed"]
)
def test_each_blocking_rule(rule):
    def next_customer(rate, x, y):
        return [(0.7 * rate, (x, y, "bound")), (0.3 * rate, (x, y, "leaving"))]

    def moves(x, y, head):
        yield 1.0, (min(x + 1, 3), y, head)
        if head == "blocked":
            yield from next_customer(0.5, x - 1, y)
            return
        yield 0.5 * (y > 0), (x, max(y - 1, 0), head)
        if x and (head == "leaving" or y < 2 or rule == "reject"):
            yield from next_customer(1, x - 1, min(y + (head == "bound"), 2))
        elif x and rule == "after_service":
            yield 1.0, (x, y, "blocked")
        elif x and rule == "repeat_random":
            yield from next_customer(1, x, y)

    first = mean(1, arrivals={"rate": 1}, capacity=3, routing={"b": 0.7})
    exact = {
        f"/stations/{name}/mean_in_system": chain_mean((0, 0, "bound"), moves, itemgetter(place))
        for place, name in enumerate("ab")
    }
    agree(estimates(network(first, mean(2, capacity=2), blocking=rule)), exact)
