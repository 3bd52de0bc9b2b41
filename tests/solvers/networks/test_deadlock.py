import pytest

from solvers.model.errors import Deadlock
from solvers.model.request import SolveRequest
from solvers.networks.deadlock import require_no_deadlock

KEEPING = ["after_service", "before_service", "repeat_fixed"]


def check(routings, blocking, **fields):
    stations = [
        {"name": name, "service": {"mean": 1}, "capacity": 2, "routing": routing}
        for name, routing in routings.items()
    ]
    if "population" not in fields:
        stations[0]["arrivals"] = {"rate": 1}
    model = {"kind": "network", "stations": stations, "blocking": blocking, **fields}
    require_no_deadlock(SolveRequest.model_validate({"model": model}).model.resolved)


@pytest.mark.parametrize("rule", KEEPING)
def test_open_feedback_locks_when_customers_keep_their_choice(rule):
    with pytest.raises(Deadlock, match=r"a.*b"):
        check({"a": {"b": 1}, "b": {"a": 0.1}}, rule)
    check({"a": {"a": 0.5, "b": 0.5}, "b": {"b": 0.5}}, rule)


@pytest.mark.parametrize("rule", ["reject", "repeat_random"])
def test_a_way_out_prevents_a_lock(rule):
    check({"a": {"b": 1}, "b": {"a": 0.9}}, rule)


@pytest.mark.parametrize(
    ("rule", "least"), [*((rule, 4) for rule in KEEPING), ("repeat_random", 6)]
)
def test_the_least_population_that_locks(rule, least):
    star = {"a": {"b": 0.5, "c": 0.5}, "b": {"a": 1}, "c": {"a": 1}}
    check(star, rule, population=least - 1)
    with pytest.raises(Deadlock):
        check(star, rule, population=least)
    check(star, rule, population=least, think_time=1)


def test_going_back_to_the_same_station_is_no_way_out():
    routings = {"a": {"b": 1}, "b": {"a": 0.5, "b": 0.5}}
    check(routings, "repeat_random", population=3)
    with pytest.raises(Deadlock):
        check(routings, "repeat_random", population=4)
