"""Short runs on given times, whose every start and departure can be worked out on paper."""

import pytest

from solvers.model.errors import Deadlock, TooLarge, Unstable
from solvers.simulation.events import upkeep, watchdog
from solvers.simulation.run import Wanted
from tests.event_runs import fixed, network, start, trace
from tests.support import queue

ANY = {"arrivals": {"rate": 0.1}, "service": {"mean": 1}}
EACH_UNIT = {"arrivals": fixed(1)}


def departures(arrivals, service, **fields):
    [stays] = trace(queue(**ANY, **fields), 100, arrivals=arrivals, service=service)
    return [departed for _, _, departed in stays]


@pytest.mark.parametrize(
    ("discipline", "expected"),
    [
        ("fcfs", [6, 5, 8, 7]),
        ("lcfs", [6, 5, 9, 6]),
        ("lcfs_preemptive", [9, 6, 5, 4]),
        ("shortest_job", [6, 5, 9, 6]),
        ("shortest_remaining", [9, 5, 6, 4]),
    ],
)
def test_disciplines_on_two_servers(discipline, expected):
    assert departures([0, 1, 2, 3], [6, 4, 3, 1], servers=2, discipline=discipline) == expected


@pytest.mark.parametrize(
    ("rule", "expected"), [("shortest_wait", [4, 1, 3]), ("shortest_response", [1, 2, 4])]
)
def test_dispatch_by_work(rule, expected):
    assert departures([0, 0, 0], [4, 4, 8], speeds=[1, 4], dispatch=rule) == expected


def test_a_shift_ends_after_the_customer_in_hand():
    plan = {"starts": [0, 2, 10], "counts": [1, 0, 1]}
    assert departures([1, 1], [3, 1], servers=plan) == [4, 11]


def test_a_server_on_duty_does_not_wait_for_another_on_overtime():
    plan = {"starts": [0, 2], "counts": [2, 1]}
    assert departures([1, 3], [20, 1], servers=plan, speeds=[1, 2]) == [11, 4]


def test_a_departure_comes_before_an_arrival_and_before_patience_ends():
    assert departures([1, 2], [1, 1], capacity=1) == [2, 3]
    assert departures([1, 1], [2, 1], patience=fixed(2)) == [3, 4]


@pytest.mark.parametrize("rule", ["reject", "after_service", "repeat_fixed"])
def test_a_departure_makes_room_for_a_transfer_at_the_same_instant(rule):
    first, second = {"service": fixed(3), "servers": 3}, {"service": fixed(1), "capacity": 1}
    model = network(first | {"arrivals": fixed(9)}, second, blocking=rule)
    assert trace(model, 20, arrivals=[1, 2])[1] == [(4, 4, 5), (5, 5, 6)]


def test_those_present_at_the_start_are_served_before_any_vacation():
    vacation = {"policy": "multiple", "duration": fixed(5)}
    assert departures([3], [2, 1], initial_customers=1, vacation=vacation) == [2, 8]


def test_a_route_sequence_takes_turns():
    first = {"arrivals": fixed(9), "service": fixed(1), "route_sequence": ["b", "c", "c"]}
    model = network(first, {"service": fixed(1)}, {"service": fixed(1)})
    _, b, c = trace(model, 20, arrivals=[1, 2, 3, 4])
    assert (b, c) == ([(2, 2, 3), (5, 5, 6)], [(3, 3, 4), (4, 4, 5)])


def test_an_instant_includes_its_own_events():
    run = start(queue(**EACH_UNIT, service=fixed(2.5), servers=2))
    run.advance_time(3)
    assert run.instant()["/system"] == {"present": 3, "waiting": 1, "staffed": 2, "serving": 2}


def test_a_drain_serves_those_left_below_a_threshold():
    run = start(queue(**ANY, vacation={"policy": "threshold", "customers": 4}))
    run.advance_customers(3)
    assert run.observe(drain=True)["/system"]["sums"]["stays"] == 3


def test_until_empty_ends_with_no_one_present():
    run = start(queue(arrivals={"rate": 0.9}, service={"mean": 1}))
    assert run.advance_customers(100, until_empty=True)
    sums = run.observe()["/system"]["sums"]
    assert sums["offered"] == sums["stays"] >= 100


def test_shifts_and_vacations_do_not_outlast_the_arrivals():
    plan = {"starts": [0, 2], "counts": [1, 2], "period": 4}
    run = start(queue(**ANY, servers=plan, vacation={"policy": "multiple", "duration": fixed(1)}))
    run.sim.variates[run.sim.sources["cursor"][run.sim.cells["arrivals"][0]]] = float("inf")
    assert not run.advance_customers(5)
    assert run.observe()["/system"]["sums"]["stays"] == 1


def test_a_system_that_never_empties_is_refused(monkeypatch):
    monkeypatch.setattr(watchdog, "MOST_IDLE_STEPS", 10_000)
    run = start(queue(**EACH_UNIT, service=fixed(1.5), servers=2))
    with pytest.raises(Unstable, match="hardly ever empties"):
        run.advance_customers(5, until_empty=True)


def test_a_growing_line_stops_at_the_memory_limit(monkeypatch):
    monkeypatch.setattr(upkeep, "MOST_TOKENS", 5000)
    with pytest.raises(Unstable, match="memory limit"):
        start(queue(**EACH_UNIT, service=fixed(3))).advance_customers(10**6)


def test_percentiles_at_too_many_places_are_refused():
    stations = [{"name": f"s{index}", "service": {"mean": 1}} for index in range(200)]
    with pytest.raises(TooLarge, match="thresholds"):
        start(network(*stations, population=1), Wanted(percentiles=[50]))


@pytest.mark.parametrize("rule", ["after_service", "before_service", "repeat_fixed"])
def test_a_deadlock_names_its_cycle(rule):
    tight = {"service": {"mean": 1}, "capacity": 1}
    first = tight | {"arrivals": {"rate": 1}, "routing": {"b": 1}}
    with pytest.raises(Deadlock, match=r"a\W → \Wb\W → \Wa"):
        start(network(first, tight | {"routing": {"a": 0.5}}, blocking=rule)).advance_time(1000)


def test_a_fresh_draw_is_no_deadlock():
    tight = {"service": {"mean": 1}, "capacity": 1}
    first = tight | {"arrivals": {"rate": 5}, "routing": {"b": 1}}
    run = start(network(first, tight | {"routing": {"a": 0.9}}, blocking="repeat_random"))
    for _ in range(200):
        run.advance_time(1)
    assert run.observe()["/system"]["sums"]["completed"] > 5


def test_a_server_whose_line_is_empty_does_not_hide_a_deadlock():
    plan = {"starts": [0, 50], "counts": [1, 2], "period": 100}
    first = {"servers": plan, "dispatch": "round_robin", "capacity": 2, "routing": {"b": 1}}
    model = network(
        first | {"arrivals": fixed(1), "service": fixed(1)},
        {"service": fixed(5), "capacity": 1, "routing": {"a": 0.999}},
        blocking="after_service",
    )
    with pytest.raises(Deadlock):
        start(model).advance_time(500)
