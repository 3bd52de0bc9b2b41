import json

import numpy as np
import pytest

from solvers import operations
from solvers.model.errors import InvalidRequest, SojournError
from solvers.simulation.replay.history import replay_station
from solvers.simulation.replay.measures import Measurer
from solvers.simulation.replay.operation import EXAMPLES
from tests.support import close


def station(name, times, **fields):
    return {"name": name, "service_times": times, **fields}


def replay(*stations, **fields):
    return operations.run("replay", {"stations": list(stations), **fields})


@pytest.mark.parametrize("request_body", EXAMPLES.values())
def test_the_examples_run_without_warnings(request_body):
    assert operations.run("replay", request_body)["warnings"] == []


def test_measures_of_a_small_queue():
    desk = station("a", [2, 2, 1], capacity=2)
    result = replay(desk, arrival_times=[1, 2, 2, 7], percentiles=[50, 90], thresholds=[2])
    system = result["system"]
    assert result["window"] == {"start": 0, "end": 8}
    assert result["stations"]["a"]["lost_customers"] == [2]
    assert (system["prob_loss"], system["throughput"]) == (1 / 4, 3 / 8)
    assert (system["mean_wait"], system["prob_wait"]) == (1 / 3, 1 / 3)
    assert (system["mean_in_system"], system["prob_empty"]) == (6 / 8, 3 / 8)
    assert [point["time"] for point in system["response_time_percentiles"]] == [2, 3]
    assert system["response_time_tail"] == [{"time": 2, "probability": 1 / 3}]


def test_epoch_times_tie_to_the_microsecond_and_no_further():
    arrivals = [1700000000.000001, 1700000000.100003, 1700000000.300002]
    result = replay(station("a", [0.100002, 0.2], capacity=1), arrival_times=arrivals)
    assert result["stations"]["a"]["departure_times"] == [1700000000.100003, 1700000000.300003]
    assert result["stations"]["a"]["lost_customers"] == [2]
    assert "start_time" in result["warnings"][0]


def test_gaps_add_up_as_decimals_from_the_start_time():
    desk = station("a", [0.2, 0.1], capacity=1)
    found = replay(desk, interarrival_times=[0.1, 0.2], start_time=5.05)["stations"]["a"]
    assert found["arrival_times"] == [5.15, 5.35]


def test_a_route_sequence_with_feedback():
    first = station("a", [1, 1, 1], route_sequence=["b", None, None])
    result = replay(first, station("b", [5], route_sequence=["a"]), arrival_times=[0, 0])
    assert result["stations"]["a"]["customers"] == [0, 1, 0]
    assert result["system"]["mean_response_time"] == (7 + 2) / 2


@pytest.mark.parametrize(
    ("rule", "departures", "lost", "blocked"),
    [
        ("reject", [1, 3], [1], 0),
        ("after_service", [1, 4], [], 1 / 5),
        ("before_service", [1, 6], [], 3 / 7),
        ("repeat_fixed", [1, 5], [], 0),
    ],
)
def test_blocking_rules(rule, departures, lost, blocked):
    line = station("a", [1, 2]), station("b", [3, 1], capacity=1)
    result = replay(*line, arrival_times=[0, 0], blocking=rule)
    first, second = result["stations"].values()
    assert (first["departure_times"], second["lost_customers"]) == (departures, lost)
    assert first["blocked_share"] == close(blocked)
    assert result["system"]["prob_loss"] == len(lost) / 2
    assert result["system"]["throughput"] == (2 - len(lost)) / result["window"]["end"]


def test_a_closed_replay_is_measured_until_a_list_is_used_up():
    result = replay(station("a", [1, 1, 1], initial_customers=2), station("b", [2, 2, 2, 2]))
    assert result["window"]["end"] == 5
    assert result["stations"]["b"]["departure_times"] == [3, 5, 7]
    assert result["system"]["mean_in_system"] == 2
    assert result["warnings"] == ['Station "b" did not use 1 of its 4 service times.']


def test_what_never_happens_is_null():
    first = station("a", [2, 1, 1], initial_customers=3, speeds=[1, 1], dispatch="round_robin")
    result = replay(first, station("b", [], capacity=1), blocking="after_service", paths=True)
    assert result["stations"]["a"]["departure_times"] == [None, 1]
    assert result["stations"]["b"]["paths"]["virtual_wait"] == [0, None]
    json.dumps(result, allow_nan=False)


def test_a_seed_repeats_a_dispatch_by_chance():
    desks = station("a", [1] * 40, servers=3, dispatch="random")
    first = replay(desks, interarrival_times=[1] * 40)
    assert replay(desks, interarrival_times=[1] * 40, seed=first["seed"]) == first
    assert len(set(first["stations"]["a"]["servers_used"])) > 1


def test_infinite_servers_have_no_waits_and_no_numbers():
    result = replay(station("a", [3, 1], servers="infinite"), arrival_times=[0, 0], paths=True)
    found = result["stations"]["a"]
    assert (found["departure_times"], found["paths"]["virtual_wait"]) == ([3, 1], [0, 0, 0])
    assert not {"servers_used", "utilization"} & found.keys()


ONE, FULL = station("a", [1, 1]), {"capacity": 1, "initial_customers": 1}
RING = [station("a", [1, 1], **FULL), station("b", [1, 1], **FULL)]


@pytest.mark.parametrize(
    ("stations", "fields", "pointer"),
    [
        ([ONE], {"arrival_times": [2, 1]}, "/arrival_times/1"),
        ([ONE], {"arrival_times": [2, 3], "start_time": 2.5}, "/arrival_times/0"),
        ([ONE], {"interarrival_times": [2, -1]}, "/interarrival_times/1"),
        ([ONE], {"arrival_times": [1, 2, 3]}, "/stations/0/service_times/2"),
        ([ONE | {"capacity": 1}], {"arrival_times": [1, 2, 3]}, "/stations/0/service_times/2"),
        ([station("a", [1, -1])], {"arrival_times": [1]}, "/stations/0/service_times/1"),
        ([ONE], {}, "/arrival_times"),
        ([ONE], {"arrival_times": [1], "seed": 1}, "/seed"),
        ([ONE | {"route_sequence": ["a"]}], {"arrival_times": [1]}, "/stations/0/route_sequence"),
        ([ONE | {"route_sequence": ["z"]}], {"arrival_times": [1]}, "/stations/0/route_sequence/0"),
        (RING, {}, "/blocking"),
        (RING, {"blocking": "reject"}, "/blocking"),
    ],
)
def test_a_refusal_points_at_the_fault(stations, fields, pointer):
    with pytest.raises(InvalidRequest) as caught:
        replay(*stations, **fields)
    assert caught.value.faults[0]["pointer"] == pointer


@pytest.mark.parametrize("rule", ["after_service", "before_service", "repeat_fixed"])
def test_a_full_ring_is_a_deadlock(rule):
    with pytest.raises(SojournError) as caught:
        replay(*RING, blocking=rule)
    assert caught.value.code == "deadlock"
    assert caught.value.faults[0]["pointer"] == "/stations/0/capacity"


def test_a_service_of_no_length_is_not_repeated_for_ever():
    with pytest.raises(SojournError, match="repeated without end"):
        replay(station("a", [0]), RING[1], arrival_times=[0], blocking="repeat_fixed")


def test_arrays_follow_lindley_across_many_buffers():
    random = np.random.default_rng(1)
    arrivals = 1.7e9 + random.exponential(1, 50_000).cumsum()
    services = random.exponential(0.9, 50_000)
    history = replay_station(arrivals, services)
    walk = np.append(0, np.cumsum(services[:-1] - np.diff(arrivals)))
    waits = walk - np.minimum.accumulate(walk)
    visits = history.stations[0].visits
    assert np.array_equal(history.clock.time(visits["arrived"]), arrivals)
    np.testing.assert_allclose(visits["started"] - visits["arrived"], waits, atol=1e-8)
    assert Measurer(history).system()["mean_wait"] == close(waits.mean())
