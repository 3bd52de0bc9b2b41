import csv
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import operations
from solvers.model.errors import SojournError
from solvers.queues.birth_death.erlang import erlang_c
from solvers.work import Part, unwatched
from tests.support import close, queue, solve

DAY = {"interval": 1800, "volumes": [100, 0, 420], "service": {"mean": 180}}
TARGET = {"service_level": 0.8, "within": 20}
PATIENCES = [None, {"mean": 120}, {"type": "uniform", "min": 10, "max": 200}]


def staff(**fields):
    result = operations.run("staffing", DAY | fields)
    json.dumps(result, allow_nan=False)
    return result


@pytest.mark.parametrize("patience", PATIENCES)
def test_measures_are_those_of_solve(patience):
    found = staff(volumes=[420], patience=patience, target=TARGET)["intervals"][0]
    model = queue(arrivals={"rate": 420 / 1800}, service=DAY["service"], patience=patience)
    solved = solve(model | {"servers": found["servers"]})["system"]
    for name in ("prob_wait", "mean_wait", "utilization", *(["prob_abandon"] if patience else [])):
        assert found[name] == close(solved[name])


@pytest.mark.parametrize("load", [1e-9, 0.3, 900.5, 49_000.0, 999_999.0])
def test_erlang_c_holds_at_any_size(load):
    found = staff(interval=180, volumes=[load], target={"service_level": 0.99, "within": 0})
    row = found["intervals"][0]
    assert row["prob_wait"] == close(erlang_c(row["servers"], load))
    assert row["prob_wait"] <= 0.01 < erlang_c(row["servers"] - 1, load)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    volumes=st.lists(st.floats(1e-3, 1e5), min_size=1, max_size=4),
    patience=st.none() | st.fixed_dictionaries({"mean": st.floats(1, 1e4)}),
    target=st.fixed_dictionaries(
        {"service_level": st.floats(0.01, 0.9999), "within": st.floats(0, 600)},
        optional={"max_mean_wait": st.floats(1e-3, 1e3), "max_utilization": st.floats(0.1, 1)},
    ),
)
def test_the_servers_are_enough_and_one_fewer_is_not(volumes, patience, target):
    request = {"volumes": volumes, "patience": patience, "target": target}
    rows = staff(**request)["intervals"]
    for less in (0, 1):
        measured = staff(**request, servers=[row["servers"] - less for row in rows])["intervals"]
        assert all(row["meets_target"] is (less == 0) for row in measured)
    assert all(row["servers"] - 1 <= row["fractional_servers"] <= row["servers"] for row in rows)


def test_abandonment_sets_the_servers():
    request = {"volumes": [420], "patience": {"mean": 120}}
    row = staff(**request, target={"max_abandon": 0.02})["intervals"][0]
    fewer = staff(**request, servers=row["servers"] - 1)["intervals"][0]
    assert row["prob_abandon"] <= 0.02 < fewer["prob_abandon"]


def test_fractional_servers_interpolate_the_service_level():
    low, high = (staff(servers=n, target=TARGET)["intervals"][0]["service_level"] for n in (13, 14))
    row = staff(target=TARGET)["intervals"][0]
    assert row["fractional_servers"] == close(13 + (0.8 - low) / (high - low))


def test_rounding_adds_no_server():
    rows = staff(volumes=[147, 150], target={"max_utilization": 0.7}, shrinkage=0.3)["intervals"]
    assert [(row["servers"], row["scheduled"]) for row in rows] == [(21, 30), (22, 32)]
    assert rows[1]["fractional_servers"] == close(15 / 0.7)


def test_totals_weigh_intervals_by_volume():
    result = staff(target=TARGET)
    first, _, last = (row["service_level"] for row in result["intervals"])
    assert result["totals"]["service_level"] == close((100 * first + 420 * last) / 520)
    assert result["totals"]["server_time"] == 62 * 1800
    assert result["totals"]["utilization"] == close(52 / 62)


@pytest.mark.parametrize("patience", PATIENCES)
def test_a_day_without_arrivals_needs_no_one(patience):
    totals = staff(volumes=[0, 0], patience=patience, target=TARGET)["totals"]
    assert (totals["peak_servers"], totals["service_level"], totals["mean_wait"]) == (0, 1, 0)


def test_an_overloaded_interval_has_no_mean_wait():
    result = staff(servers=42, target={"within": 20})
    assert [row["stable"] for row in result["intervals"]] == [True, True, False]
    assert result["intervals"][2]["service_level"] == 0
    assert "mean_wait" not in result["intervals"][2] | result["totals"]
    assert "/intervals/2" in result["warnings"][0]


def test_other_service_times_are_approximate_but_right_for_one_server():
    service = {"type": "deterministic", "mean": 180}
    result = staff(volumes=[5], service=service, servers=1)
    assert result["method"]["accuracy"] == "approximate"
    assert result["intervals"][0]["mean_wait"] == close(90)


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({}, "/target"),
        ({"target": {"service_level": 0.8}}, "/target/within"),
        ({"target": {"max_abandon": 0.1}}, "/target/max_abandon"),
        ({"servers": [1, 2]}, "/servers"),
        ({"servers": [1, -2, 3]}, "/servers/1"),
        ({"servers": 1, "volumes": [1, 1e12]}, "/volumes/1"),
        ({"servers": 0, "verify": True}, "/verify"),
    ],
)
def test_refusals_name_the_field(fields, pointer):
    with pytest.raises(SojournError) as caught:
        staff(**fields)
    assert caught.value.faults[0]["pointer"] == pointer


@pytest.mark.parametrize("patience", PATIENCES)
def test_a_steady_day_simulates_to_the_formulas(patience):
    check = {"seed": 1, "replications": 30, "confidence": 0.999}
    result = staff(
        interval=90_000, volumes=[5000, 5000], patience=patience, target=TARGET, verify=check
    )
    simulated = result["verification"]["intervals"][1]
    for name, width in simulated["half_widths"].items():
        assert abs(simulated[name] - result["intervals"][1][name]) < width < 0.2 * simulated[name]


def test_the_backlog_is_carried_and_cleared():
    check = {"seed": 1, "replications": 20}
    result = staff(volumes=[200, 100, 0], servers=[10, 14, 0], target=TARGET, verify=check)
    assert result["intervals"][1]["service_level"] > 0.8
    _, second, empty = result["verification"]["intervals"]
    assert second["service_level"] < 0.1
    assert empty == {}
    rows = list(csv.DictReader(operations.OPERATIONS["staffing"].table(result).splitlines()))
    assert float(rows[1]["simulated_mean_wait"]) == second["mean_wait"]
    assert rows[0]["mean_wait"] == ""


def test_those_who_find_no_server_wait_for_the_next_shift():
    result = staff(volumes=[100, 0], servers=[0, 500], verify={"seed": 1, "replications": 40})
    assert result["verification"]["totals"]["mean_wait"] == close(900, 0.04)


def test_a_drawn_seed_repeats_the_result_in_any_split():
    request = DAY | {"target": TARGET, "verify": {"replications": 5}}
    work = operations.prepare("staffing", request)
    split = work.merge([work.run(Part(number, 3), unwatched) for number in range(3)])
    assert split == operations.run("staffing", request | dict(work.drawn))


def test_times_may_have_units():
    target = {"service_level": 0.8, "within": "20 s"}
    found = staff(time_unit="s", interval="30 min", service={"mean": "3 min"}, target=target)
    assert found == staff(target=TARGET)
