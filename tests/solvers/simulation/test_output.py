import math

import pytest

from solvers import checks, operations
from solvers.model.errors import NotConverged, keys_of
from solvers.simulation import pointers, report
from solvers.work import More, Part, run_whole, unwatched
from tests.support import close, queue, refusal, simulate, solve

MM1 = queue(arrivals={"rate": 0.5}, service={"mean": 1})
SHORT = {"customers": 5000, "warmup": 500}
DAY = {"type": "schedule", "starts": [0, 30], "rates": [2, 0.2], "period": 100}
PARETO = {"type": "pareto", "mean": 0.5, "scv": 5}
FEEDBACK = {
    "kind": "network",
    "classes": [
        {
            "name": "open",
            "arrivals": {"a/b": {"rate": 0.2}},
            "routing": {"a/b": {"c": 0.5}, "c": {"a/b": 0.8}},
        },
        {"name": "closed", "population": 2, "think_time": 4},
    ],
    "stations": [
        {"name": "a/b", "service": {"mean": 1}},
        {"name": "c", "service": {"mean": 0.5}, "servers": 2},
    ],
}


def line(first, second, **fields):
    """Two stations in a row, with one arrival in each time unit."""
    stations = [
        {"name": "a", "arrivals": {"rate": 1}, "service": {"mean": 0.5}, **first},
        {"name": "b", "service": {"mean": 1.25}, **second},
    ]
    return {"kind": "network", "stations": stations, **fields}


def at(result, pointer):
    for key in keys_of(pointer):
        result = result[int(key) if isinstance(result, list) else key]
    return result


def test_a_mixed_network_matches_its_exact_solution_at_every_place():
    exact, found = solve(FEEDBACK), simulate(FEEDBACK, customers=20_000)
    layout = operations.prepare("simulate", {"model": FEEDBACK}).experiment.layout
    assert len(layout.places) == 9
    for place in layout.places:
        measures = at(found, place)
        for name, value in at(exact, place).items():
            if isinstance(value, float):
                assert abs(measures[name] - value) <= 2.5 * measures["half_widths"][name] + 1e-4
    assert found["system"]["bottleneck"] == exact["system"]["bottleneck"]
    assert found["warnings"] == []


def test_load_factors_count_toward_the_bottleneck():
    # Station b is the more often busy, but has far more in reserve.
    model = line({}, {"load_factors": [1, 10]})
    found = simulate(model, **SHORT)
    assert found["stations"]["b"]["utilization"] > found["stations"]["a"]["utilization"]
    assert found["system"]["bottleneck"] == solve(model)["system"]["bottleneck"] == "a"
    shut = line({}, {"load_factors": [1.5, 10], "servers": {"starts": [0, 9], "counts": [1, 0]}})
    assert "bottleneck" not in simulate(shut, duration=5, warmup=0)["system"]


def test_precision_may_name_just_the_numbers_that_are_given():
    model = line({"patience": {"mean": 2}}, {"capacity": 2}, blocking="after_service")
    work = operations.prepare("simulate", {"model": model, "seed": 1, **SHORT})
    result, layout = run_whole(work), work.experiment.layout
    given = {f"{p}/{name}" for p in layout.places for name in at(result, p)["half_widths"]}
    assert set(pointers.numbers(layout, work.request)) == given


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (line({}, {}), "at least 2 servers"),
        (line({}, {"capacity": 3}, blocking="after_service"), "load is 1.25"),
        (line({"multiplication": 3}, {"service": {"mean": 0.5}}), "load is 1.5"),
        (line({"multiplication": 3, "routing": {"a": 0.5, "b": 0.5}}, {}), "multiply"),
        (line({"balking": [1, 0.9]}, {}), "load is 1.125"),
        (MM1 | {"discipline": "priority", "classes": [{"name": n} for n in "xyz"]}, "starved"),
    ],
)
def test_certain_overload_is_refused(model, words):
    problem = refusal(model, "simulate")
    assert problem["code"] == "unstable"
    assert words in problem["detail"]
    assert operations.prepare("simulate", {"model": model, "warmup": 0, "duration": 5}).cost > 0


@pytest.mark.parametrize(
    "model",
    [
        line({"capacity": 1}, {}),
        line({"patience": {"mean": 0.01}}, {}),
        line({"balking": [1, 0.1]}, {}),
        line({}, {"capacity": 3}, blocking="reject"),
        line({}, {"patience": {"mean": 3}}),
        line({"multiplication": 0.5}, {}),
    ],
)
def test_losses_can_keep_a_network_stable(model):
    assert simulate(model, **SHORT)["warnings"] == []


@pytest.mark.parametrize("discipline", ["fcfs", "processor_sharing"])
def test_a_fork_that_counts_no_wait_says_so(discipline):
    fork = {"name": "a", "arrivals": {"rate": 1}, "branches": [{"mean": 0.5}, {"mean": 0.5}]}
    result = simulate({"kind": "network", "stations": [fork | {"discipline": discipline}]}, **SHORT)
    warned = any("not counted as wait at /stations/a," in text for text in result["warnings"])
    assert warned == (result["stations"]["a"]["mean_wait"] == 0) == (discipline != "fcfs")


@pytest.mark.parametrize("loss", [{"capacity": 1, "blocking": "reject"}, {"balking": [1, 0]}])
def test_lost_copies_are_no_share_of_those_who_entered(loss):
    model = line({"multiplication": 3}, loss)
    result = simulate(model, **SHORT)
    assert "prob_loss" not in result["system"]
    assert "several times over" in result["warnings"][0]
    # The first of three copies meets Erlang's loss system, and the other two are always lost.
    assert result["stations"]["b"]["prob_loss"] == close((2 + 1.25 / 2.25) / 3, 0.01)
    target = {"measure": "/system/prob_loss", "relative": 0.1}
    assert refusal(model, "simulate", precision=target)["code"] == "invalid_request"


def test_losses_before_multiplication_are_given_from_end_to_end():
    result = simulate(line({"multiplication": 3, "capacity": 1}, {"servers": 5}), **SHORT)
    assert result["system"]["prob_loss"] == close(1 / 3, 0.03)


def test_a_load_factor_beyond_the_capacity_overloads_nothing():
    plain, factored = (
        line({}, {"capacity": 2, "load_factors": factors}, blocking="after_service")
        for factors in ([4, 4], [4, 4, 0.5])
    )
    assert simulate(factored, **SHORT)["stations"] == simulate(plain, **SHORT)["stations"]


def restarting(mean):
    urgent = {"name": "urgent", "arrivals": {"rate": 0.5}, "service": {"mean": 0.5}}
    other = {"name": "other", "arrivals": {"rate": 0.1}, "service": {"mean": mean}}
    return queue(discipline="priority_restart", classes=[urgent, other])


@pytest.mark.parametrize(
    ("model", "warns"),
    [
        (line({}, {"service": None, "branches": [{"mean": 0.6}, PARETO]}), True),
        (line({}, {"service": PARETO, "capacity": 2}, blocking="after_service"), True),
        (line({}, {"service": PARETO, "capacity": 2}, blocking="reject"), False),
        (MM1 | {"first_service": PARETO}, True),
        (MM1 | {"vacation": {"policy": "multiple", "duration": PARETO}}, True),
        (MM1 | {"service": PARETO, "discipline": "processor_sharing"}, False),
        (restarting(1.5), True),
        (restarting(0.4), False),
    ],
)
def test_a_long_tail_gets_a_warning_wherever_it_holds_up_a_line(model, warns):
    warnings = simulate(model, customers=200, warmup=0)["warnings"]
    assert any("dominate the mean wait" in warning for warning in warnings) == warns


def test_a_growing_line_gets_a_warning():
    warnings = simulate(line({"capacity": 20}, {}), **SHORT)["warnings"]
    assert any("still growing" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"arrivals": DAY}, "time of day"),
        ({"vacation": {"policy": "multiple", "duration": {"mean": 1}}}, "vacation"),
        ({"population": 3, "arrivals": {"type": "deterministic", "mean": 5}}, "other sources"),
        ({"servers": 100, "arrivals": {"rate": 50}}, "too seldom"),
    ],
)
def test_regenerative_cycles_need_a_fresh_start(fields, words):
    assert words in refusal(MM1 | fields, "simulate", analysis="regenerative")["detail"]


def test_precision_adds_the_same_replications_whatever_the_split():
    target = {"measure": "/system/wait_tail/0/probability", "relative": 0.01}
    request = {"model": MM1, "seed": 2, "thresholds": [1], "precision": target, **SHORT}
    work = operations.prepare("simulate", request)
    outcomes, merged = [], More(1)
    while isinstance(merged, More):
        numbers = range(len(outcomes), len(outcomes) + 3 * merged.rounds)
        outcomes += [work.run(Part(number, 3), unwatched) for number in numbers]
        merged = work.merge(outcomes)
    assert merged["system"] == run_whole(work)["system"]
    assert merged["run"]["replications"] > 10
    half_width = at(merged, "/system/half_widths/wait_tail/0/probability")
    assert half_width <= 0.01 * at(merged, target["measure"])


def test_precision_stops_at_its_budget():
    target = {"measure": "/system/mean_wait", "absolute": 1e-9, "max_replications": 25}
    result = simulate(MM1, precision=target, **SHORT)
    assert result["run"]["replications"] == 25
    assert "not reached" in result["warnings"][0]


def test_precision_suggests_the_nearest_measure():
    problem = refusal(MM1, "simulate", precision={"measure": "/system/mean_wiat", "relative": 0.1})
    assert problem["errors"][0]["pointer"] == "/precision/measure"
    assert "/system/mean_wait" in problem["detail"]


def test_infinite_servers_fill_as_they_should():
    model = queue(arrivals={"rate": 3}, service={"mean": 1}, servers="infinite")
    options = {"warmup": 0, "duration": 1, "replications": 300, "state_probabilities": 1}
    snapshots = simulate(model, times=[2, 0, 0.5], **options)["system"]["transient"]
    assert [snapshot["time"] for snapshot in snapshots] == [2, 0, 0.5]
    for found in snapshots:
        mean, widths = -3 * math.expm1(-found["time"]), found["half_widths"]
        assert abs(found["mean_in_system"] - mean) <= 2 * widths["mean_in_system"]
        empty = found["state_probabilities"][0]
        assert abs(empty - math.exp(-mean)) <= 2 * widths["state_probabilities"][0]


def test_an_overloaded_queue_still_has_a_transient():
    result = simulate(MM1 | {"arrivals": {"rate": 2}}, times=[400])
    assert result["system"]["transient"][0]["mean_in_system"] == close(400, 0.1)
    assert "mean_wait" not in result["system"]
    assert "overloaded" in result["warnings"][0]


def test_antithetic_pairs_narrow_an_interval():
    options = {"replications": 100, "customers": 300, "warmup": 50}
    model = MM1 | {"servers": "infinite"}
    plain, paired = (
        simulate(model, antithetic=flag, **options)["system"] for flag in (False, True)
    )
    name = "mean_response_time"
    assert paired["half_widths"][name] < 0.85 * plain["half_widths"][name]


def test_a_schedule_is_measured_over_whole_periods():
    model = MM1 | {"arrivals": DAY}
    counted = simulate(model, customers=100, replications=40)
    assert counted["system"]["throughput"] == close(0.74, 0.06)
    timed = simulate(model, duration=150)
    assert timed["run"]["warmup"] % 100 == 0
    assert any("1.5 periods" in warning for warning in timed["warnings"])


def test_arrivals_that_end_are_followed_from_the_start():
    result = simulate(MM1 | {"arrivals": DAY | {"rates": [2, 0], "period": None}}, duration=200)
    assert result["run"]["warmup"] == 0
    assert result["system"]["throughput"] == close(0.3, 0.15)


def test_customers_left_with_no_server_get_a_warning():
    model = MM1 | {"servers": {"starts": [0, 10], "counts": [1, 0]}}
    assert "never came" in simulate(model, duration=30, warmup=0)["warnings"][0]


def test_gradients_and_differences_may_be_negative_but_not_infinite():
    def gradient(value):
        return report.assemble({"/system": {"gradients": {"mean_wait": {"/x": {"value": value}}}}})

    assert checks.check(gradient(-1.0)) == gradient(-1.0)
    assert checks.check_differences(report.assemble({"/system": {"prob_wait": -0.5}}))
    for check in checks.check, checks.check_differences:
        with pytest.raises(NotConverged):
            check(gradient(-math.inf))
