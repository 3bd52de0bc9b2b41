"""Servers of unequal speeds: the load that they can bear, and what sharing them does."""

import pytest

from tests.support import queue, refusal, simulate

SLOW_PAIR = {"speeds": [10, 0.1, 0.1], "service": {"mean": 1}}
LAST_SHIFT = {"servers": {"starts": [0, 5], "counts": [1, 3]}}


@pytest.mark.parametrize(
    ("fields", "most"),
    [
        # A third of all pairs are the two slow servers.
        ({"dispatch": "two_choices"}, 0.6),
        ({"dispatch": "random"}, 0.3),
        ({"dispatch": "round_robin"} | LAST_SHIFT, 0.3),
    ],
)
def test_a_dispatch_that_swamps_the_slowest_is_named_with_a_way_out(fields, most):
    def model(rate, **more):
        return queue(arrivals={"rate": rate}, **SLOW_PAIR | fields | more)

    problem = refusal(model(1.01 * most), "simulate")
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("unstable", "/model/dispatch")
    assert "load is 1.01 " in problem["detail"]
    for bearable in model(0.8 * most), model(2 * most, dispatch="shortest_queue"):
        assert simulate(bearable, customers=5000)["system"]["mean_in_system"] < 20


def test_sharing_pools_unequal_speeds_with_no_waiting_room_too():
    model = queue(arrivals={"rate": 1}, service={"mean": 1}, speeds=[10, 0.1], capacity=2)
    system = simulate(model | {"discipline": "processor_sharing"}, customers=20_000)["system"]
    # A birth-death chain: one customer has the speed 10, and two have 10.1 between them.
    weights = [1, 1 / 10, 1 / (10 * 10.1)]
    expected = pytest.approx(weights[2] / sum(weights), abs=2 * system["half_widths"]["prob_loss"])
    assert system["prob_loss"] == expected
