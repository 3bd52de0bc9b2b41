import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import operations
from solvers.model.errors import Infeasible, SojournError, Unstable
from solvers.planning import fields
from solvers.planning.plan import knapsack
from tests.support import close, queue, simulate, solve

RESPONSE, WAIT = "/system/mean_response_time", "/system/mean_wait"
QUEUE = queue(arrivals={"rate": 4}, service={"mean": 1})
SERVERS = {"/servers": {"min": 1, "max": 40}}
QUICK = settings(max_examples=12, deadline=None, derandomize=True)


def plan(model, vary, *targets, goal="minimize", verb="solve", **options):
    request = {verb: {"model": model, **options}, "vary": vary, "targets": list(targets)}
    return operations.run("plan", request | {"goal": goal})


def refused(*arguments, **options):
    with pytest.raises(SojournError) as caught:
        plan(*arguments, **options)
    return caught.value.problem()


def at_most(measure, limit):
    return {"measure": measure, "max": limit}


def tiers(rate, means, costs, most):
    stations = [{"name": f"t{n}", "service": {"mean": mean}} for n, mean in enumerate(means)]
    stations[0]["arrivals"] = {"rate": rate}
    vary = {
        f"/stations/t{n}/servers": {"min": 1, "max": most, "cost": cost}
        for n, cost in enumerate(costs)
    }
    return {"kind": "network", "stations": stations}, vary


def exhaustive(model, vary, targets, **options):
    costs = []
    for values in product(*(range(each["min"], each["max"] + 1) for each in vary.values())):
        for pointer, value in zip(vary, values, strict=True):
            model = fields.with_field(model, pointer, value)
        try:
            result = solve(model, **options)
        except Unstable:
            continue
        found = [fields.measure(result, target["measure"]) for target in targets]
        if all(
            target.get("min", -math.inf) <= value <= target.get("max", math.inf)
            for target, value in zip(targets, found, strict=True)
        ):
            costs.append(
                sum(v * each["cost"] for v, each in zip(values, vary.values(), strict=True))
            )
    return min(costs, default=None)


def check_against_exhaustive(model, vary, targets, **options):
    least = exhaustive(model, vary, targets, **options)
    if least is None:
        with pytest.raises(Infeasible, match="within the bounds"):
            plan(model, vary, *targets, **options)
    else:
        found = plan(model, vary, *targets, **options)
        assert (found["cost"], found["optimal"]) == (close(least), True)


MEANS = st.lists(st.floats(0.2, 1.9), min_size=3, max_size=3)
COSTS = st.lists(st.floats(0.1, 9), min_size=3, max_size=3)


@QUICK
@given(MEANS, COSTS, st.floats(1.02, 2), st.floats(0.31, 0.99))
def test_tiers_match_exhaustive_search(means, costs, stretch, busy):
    targets = [at_most(RESPONSE, stretch * sum(means)), at_most("/stations/t1/prob_wait", busy)]
    check_against_exhaustive(*tiers(1.1, means, costs, 4), targets)


@QUICK
@given(MEANS, COSTS, st.floats(3, 6))
def test_a_percentile_over_two_tiers_matches_exhaustive_search(means, costs, stretch):
    target = at_most("/system/response_time_percentiles/0/time", stretch * sum(means[:2]))
    check_against_exhaustive(*tiers(1.3, means[:2], costs[:2], 4), [target], percentiles=[95])


@QUICK
@given(COSTS, st.floats(0.001, 0.3), st.floats(0.01, 1), st.floats(0.1, 0.7))
def test_targets_that_pull_apart_match_exhaustive_search(costs, loss, wait, busy):
    vary = {
        "/servers": {"min": 1, "max": 7, "cost": costs[0]},
        "/capacity": {"min": 7, "max": 14, "cost": costs[1]},
    }
    targets = [at_most("/system/prob_loss", loss), at_most(WAIT, wait)]
    targets.append({"measure": "/system/utilization", "min": busy})
    check_against_exhaustive(QUEUE, vary, targets)


@pytest.mark.parametrize("seed", range(40))
def test_the_knapsack_matches_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    lists = [knapsack.Options(random.random(5), random.random(5)) for _ in range(5)]
    prices, uses = (sum(np.ix_(*(each[side] for each in lists))) for side in (0, 1))
    budget = random.uniform(0.5, 2.5)
    picks = knapsack.cheapest(lists, budget, lambda seconds: None)
    if uses.min() > budget:
        assert picks is None
    else:
        assert uses[tuple(picks)] <= budget
        assert prices[tuple(picks)] == close(prices[uses <= budget].min())


def test_twenty_tiers_need_no_grid():
    means = [0.05 * n + 0.03 for n in range(1, 21)]
    model, vary = tiers(40, means, [1 + math.sqrt(n) for n in range(20)], 1000)
    found = plan(model, vary, at_most(RESPONSE, 1.05 * sum(means)))
    assert found["proof"] == "separable"
    assert found["trials"] < 100
    assert found["result"]["system"]["mean_response_time"] <= 1.05 * sum(means)


@pytest.mark.parametrize("least", [0, 1])
def test_a_rate_is_real_however_its_bounds_are_written(least):
    model, vary = queue(service={"rate": 3}), {"/arrivals/rate": {"min": least, "max": 9}}
    found = plan(model, vary, at_most(RESPONSE, 0.8), goal="maximize")
    assert found["values"] == {"/arrivals/rate": close(1.75, 2e-9)}
    assert found["optimal"]


def test_a_count_is_whole_however_its_bounds_are_written():
    found = plan(QUEUE, {"/servers": {"min": 0.5, "max": 9.5}}, at_most("/system/utilization", 0.8))
    assert repr(found["values"]) == "{'/servers': 5}"


def test_two_real_fields_reach_kleinrocks_square_root_assignment():
    model, _ = tiers(1, [1, 1], [], 1)
    vary = {f"/stations/t{n}/service/rate": {"min": 1, "max": 9, "cost": 4**n} for n in (0, 1)}
    found = plan(model, vary, at_most(RESPONSE, 1))
    assert found["cost"] == close(14, 1e-6)
    assert not found["optimal"]


def test_a_narrow_band_is_found_but_not_claimed_optimal():
    band = {"measure": "/system/utilization", "min": 0.5, "max": 0.501}
    vary = {"/arrivals/rate": {"min": 0.01, "max": 3}}
    found = plan(QUEUE, vary, band, goal="maximize")
    assert (found["cost"], found["optimal"]) == (close(0.501, 1e-8), False)


def test_an_approximation_proves_nothing():
    model, vary = tiers(3, [1, 0.5], [1, 1], 9)
    found = plan(model, vary, at_most(WAIT, 0.3), method="qna")
    assert not found["optimal"]
    assert "`qna`, which is not exact" in found["warnings"][0]


def test_an_approximation_of_dearer_choices_alone_spoils_no_proof():
    model = queue(arrivals={"rate": 0.5}, service={"type": "lognormal", "mean": 1, "scv": 0.25})
    vary = {"/servers": {"min": 1, "max": 100}}
    one, two = (plan(model, vary, at_most(WAIT, most)) for most in (5, 0.1))
    assert (one["cost"], one["optimal"], one["warnings"]) == (1, True, [])
    assert (two["cost"], two["optimal"]) == (2, False)


def test_a_wide_range_does_not_cost_the_proof_of_a_small_plan():
    classes = [{"name": f"c{m}", "arrivals": {"rate": 0.5}, "service": {"mean": m}} for m in (1, 2)]
    model = {"kind": "queue", "classes": classes}
    found = plan(model, {"/servers": {"min": 1, "max": 1000}}, at_most(WAIT, 0.2))
    assert (found["cost"], found["optimal"]) == (4, True)


def test_a_limit_of_zero_is_met_by_a_true_zero_and_not_by_underflow():
    vary, never = {"/servers": {"min": 1, "max": 500}}, at_most("/system/prob_wait", 0)
    model = queue(arrivals={"rate": 8}, service={"mean": 1})
    assert plan(model | {"population": 5}, vary, never)["cost"] == 5
    with pytest.raises(SojournError, match="Give a limit above 0"):
        plan(model, vary, never)


def test_a_percentage_is_not_taken_for_a_share():
    with pytest.raises(SojournError, match=r"/targets/0/max: .* 20% as 0\.2"):
        plan(QUEUE, {"/servers": {"min": 1, "max": 50}}, at_most("/system/prob_wait", 20))


def test_a_free_tier_gets_no_more_than_it_needs():
    model, vary = tiers(3, [1, 0.5], [1, 0], 30)
    values = plan(model, vary, at_most(WAIT, 0.6))["values"]
    paid, free = values
    assert values[paid] == 4
    fixed = {paid: {"min": 4, "max": 4}, free: vary[free] | {"cost": 1}}
    assert values == plan(model, fixed, at_most(WAIT, 0.6))["values"]


def test_what_no_run_saw_is_not_passed_off_as_shown():
    request = {
        "simulate": {"model": QUEUE, "seed": 1, "customers": 200},
        "vary": {"/servers": {"min": 1, "max": 100}},
        "targets": [at_most("/system/prob_wait", 1e-12)],
    }
    assert "0 in every run" in operations.run("plan", request)["warnings"][1]


def test_a_simulated_target_holds_over_its_whole_interval():
    options = {"seed": 1, "customers": 2000}
    six = simulate(QUEUE | {"servers": 6}, **options)["system"]
    for widths, servers in ((0.5, 7), (1.01, 6)):
        limit = six["mean_wait"] + widths * six["half_widths"]["mean_wait"]
        found = plan(QUEUE, SERVERS, at_most(WAIT, limit), verb="simulate", **options)
        assert (found["cost"], found["optimal"]) == (servers, False)


def test_a_drawn_seed_repeats_the_work():
    request = {"simulate": {"model": QUEUE}, "vary": SERVERS, "targets": [at_most(WAIT, 1)]}
    work = operations.prepare("plan", request)
    again = operations.prepare("plan", request | work.drawn)
    assert (again.subject.wrapped, again.drawn) == (work.subject.wrapped, {})
    assert not work.instant


def test_infeasible_names_the_target_and_the_best_value():
    problem = refused(QUEUE, SERVERS, at_most(WAIT, 1), at_most(RESPONSE, 0.5))
    detail = f"{RESPONSE} reaches 1, and must be at most 0.5."
    assert problem["code"] == "infeasible"
    assert problem["errors"] == [{"pointer": "/targets/1", "detail": detail}]


def test_infeasible_gives_times_and_rates_their_unit():
    model = queue(time_unit="min", service={"mean": "30s"})
    vary = {"/arrivals/rate": {"min": "60/h", "max": "90/h"}}
    targets = at_most(RESPONSE, "45s"), at_most("/system/utilization", 0.25)
    detail = refused(model, vary, *targets)["detail"]
    assert "The closest is /arrivals/rate = 1/min." in detail
    assert f"{RESPONSE} reaches 1 min, and must be at most 0.75 min." in detail
    assert "/system/utilization reaches 0.5, and must be at most 0.25." in detail


def test_infeasible_does_not_call_slots_seconds():
    gaps, service = ({"type": "geometric", "mean": mean} for mean in (4, 2))
    model = queue(slotted="late_arrival", time_unit="s", arrivals=gaps, service=service)
    detail = refused(model, {"/service/mean": {"min": 2, "max": 3}}, at_most(RESPONSE, 1))["detail"]
    assert f"/service/mean = 2. {RESPONSE} reaches 3, and must be at most 1." in detail


def test_a_range_that_is_overloaded_throughout_is_infeasible():
    problem = refused(QUEUE, {"/servers": {"min": 1, "max": 4}}, at_most(WAIT, 1))
    assert problem["code"] == "infeasible"
    assert "at least 5 servers" in problem["detail"]


@pytest.mark.parametrize(
    ("model", "vary", "target", "pointer"),
    [
        (QUEUE, {"/servrs": {"min": 1, "max": 9}}, at_most(WAIT, 1), "/vary/~1servrs"),
        (QUEUE, {"/servers": {"min": 5, "max": 4}}, at_most(WAIT, 1), "/vary/~1servers/max"),
        (QUEUE, {"/servers": {"min": 5.1, "max": 5.9}}, at_most(WAIT, 1), "/vary/~1servers"),
        (QUEUE, SERVERS, at_most("/system/mean_wiat", 1), "/targets/0/measure"),
        (QUEUE, SERVERS, {"measure": WAIT}, "/targets/0/max"),
        (QUEUE | {"colour": 1}, SERVERS, at_most(WAIT, 1), "/solve/model/colour"),
    ],
)
def test_bad_input_is_named(model, vary, target, pointer):
    problem = refused(model, vary, target)
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("invalid_request", pointer)


def test_bounds_and_limits_take_units():
    model = queue(time_unit="s", service={"mean": "100ms"})
    vary, target = {"/arrivals/rate": {"min": "1/h", "max": "900/min"}}, at_most(RESPONSE, "250ms")
    assert plan(model, vary, target, goal="maximize")["cost"] == close(6, 2e-9)
    assert plan(model | {"arrivals": {"rate": "900/min"}}, SERVERS, target)["cost"] == 2
    assert refused(QUEUE, SERVERS, target)["errors"][0]["pointer"] == "/targets/0/max"


def test_a_rate_and_a_mean_are_one_field_unless_they_name_stations():
    span, target = {"min": 0.1, "max": 0.4}, at_most(RESPONSE, 10)
    problem = refused(QUEUE, {"/service/mean": span, "/service/rate": span}, target)
    assert problem["errors"][0]["pointer"] == "/vary/~1service~1rate"

    stations = [{"name": name, "service": {"mean": 1}} for name in ("door", "rate", "mean")]
    stations[0] |= {"arrivals": {"rate": 0.5}, "routing": {"rate": 0.2, "mean": 0.2}}
    vary = {f"/stations/door/routing/{name}": span for name in ("rate", "mean")}
    found = plan({"kind": "network", "stations": stations}, vary, target)
    assert found["values"] == dict.fromkeys(vary, 0.1)
