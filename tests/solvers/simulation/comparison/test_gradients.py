import pytest

from solvers import operations
from solvers.work import Part
from tests.support import close, queue, refusal, simulate, solve

MM1 = queue(arrivals={"rate": 0.5}, service={"mean": 1})
ANALYSIS, DIFFERENCE = "perturbation_analysis", "finite_difference"


def gradients(model, **options):
    return simulate(
        model, **{"gradients": True, "customers": 20_000, "confidence": 0.999} | options
    )


def assert_covers(gradient, exact, estimator, within):
    assert gradient["estimator"] == estimator
    assert abs(gradient["value"] - exact) <= gradient["half_width"] + 1e-12
    assert gradient["half_width"] <= within * abs(exact)


def exact_slope(model_at, value, measure):
    above, below = (solve(model_at(value * factor))["system"] for factor in (1.00001, 0.99999))
    return (above[measure] - below[measure]) / (2e-5 * value)


def test_one_server_meets_its_closed_forms():
    found = gradients(MM1, customers=100_000)["system"]["gradients"]
    for measure, by_rate, by_mean in [
        ("mean_response_time", 4, 4),
        ("mean_wait", 4, 3),
        ("mean_in_system", 4, 2),
        ("mean_in_queue", 3, 1.5),
        ("utilization", 1, 0.5),
        ("throughput", 1, 0),
    ]:
        assert_covers(found[measure]["/arrivals/rate"], by_rate, ANALYSIS, 0.08)
        assert_covers(found[measure]["/service/mean"], by_mean, ANALYSIS, 0.08)
    assert_covers(found["prob_wait"]["/arrivals/rate"], 1, DIFFERENCE, 0.08)
    assert_covers(found["prob_empty"]["/service/mean"], -0.5, DIFFERENCE, 0.08)


def test_several_servers_meet_erlang_c():
    def model(rate):
        return queue(arrivals={"mean": 0.25}, service={"rate": rate}, servers=3)

    found = gradients(model(2))["system"]["gradients"]
    for measure, estimator in [("mean_wait", ANALYSIS), ("prob_wait", DIFFERENCE)]:
        exact = exact_slope(model, 2, measure)
        assert_covers(found[measure]["/service/rate"], exact, estimator, 0.25)


@pytest.mark.parametrize(
    ("service", "scv"),
    [
        ({"type": "deterministic", "mean": 1}, 0),
        ({"type": "uniform", "min": 0, "max": 2}, 1 / 3),
        ({"type": "triangular", "min": 0, "mode": 1, "max": 2}, 1 / 6),
        ({"type": "gamma", "mean": 1, "std": 0.5}, 0.25),
        ({"type": "empirical", "values": [0.5, 1.5]}, 0.25),
        ({"type": "coxian", "means": [0.5, 0.5], "continue_probabilities": [1]}, 0.5),
        ({"type": "phase_type", "initial": [1, 0], "generator": [[-2, 2], [0, -2]]}, 0.5),
    ],
)
def test_the_whole_distribution_is_scaled(service, scv):
    # The mean wait does not depend on the order of service, but the estimator does.
    for discipline, estimator in [("fcfs", ANALYSIS), ("lcfs", DIFFERENCE)]:
        model = MM1 | {"service": service, "discipline": discipline}
        found = gradients(model, customers=10_000, warmup=200)["system"]["gradients"]
        assert_covers(found["mean_wait"]["/service/mean"], 1.5 * (1 + scv), estimator, 0.3)


TANDEM = {
    "kind": "network",
    "stations": [
        {"name": "a/b", "arrivals": {"rate": 0.5}, "service": {"mean": 1}},
        {"name": "c", "service": {"rate": 1.5}},
    ],
}


def test_a_tandem_meets_jackson():
    result = gradients(TANDEM)
    found = result["system"]["gradients"]["mean_response_time"]
    assert_covers(found["/stations/a~1b/arrivals/rate"], 5, ANALYSIS, 0.15)
    assert_covers(found["/stations/a~1b/service/mean"], 4, ANALYSIS, 0.15)
    assert_covers(found["/stations/c/service/rate"], -1, ANALYSIS, 0.15)
    upstream = result["stations"]["a/b"]["gradients"]["mean_wait"]
    assert upstream["/stations/c/service/rate"]["value"] == 0


@pytest.mark.parametrize("antithetic", [False, True])
def test_analysis_is_the_slope_of_the_very_run(antithetic):
    def model(mean):
        first, second = TANDEM["stations"]
        return TANDEM | {"stations": [first | {"service": {"mean": mean}}, second | {"servers": 2}]}

    options = {"customers": 300, "warmup": 0, "replications": 4, "antithetic": antithetic}
    result = gradients(model(1), **options)
    above, below = (simulate(model(mean), **options) for mean in (1 + 1e-7, 1 - 1e-7))
    for place in (lambda r: r["system"], lambda r: r["stations"]["c"]):
        for measure in ("mean_wait", "mean_response_time", "mean_in_system", "throughput"):
            found = place(result)["gradients"][measure]["/stations/a~1b/service/mean"]
            assert found["estimator"] == ANALYSIS
            slope = (place(above)[measure] - place(below)[measure]) / 2e-7
            assert found["value"] == close(slope, 1e-4)


def test_losses_and_patience_take_differences():
    def model(patience):
        return queue(arrivals={"rate": 2}, service={"mean": 1}, patience={"mean": patience})

    found = gradients(model(1))["system"]["gradients"]
    exact = exact_slope(model, 1, "mean_wait")
    assert_covers(found["mean_wait"]["/patience/mean"], exact, DIFFERENCE, 0.2)
    lossy = gradients(MM1 | {"capacity": 1})["system"]["gradients"]
    assert_covers(lossy["prob_loss"]["/service/mean"], 0.5 / 1.5**2, DIFFERENCE, 0.2)


def test_think_time():
    def model(think):
        stations = [{"name": "cpu", "service": {"mean": 1}}]
        return {"kind": "network", "population": 3, "think_time": think, "stations": stations}

    found = gradients(model(4))["system"]["gradients"]["throughput"]["/think_time"]
    assert_covers(found, exact_slope(model, 4, "throughput"), DIFFERENCE, 0.2)


def test_classes_are_named_and_get_their_own():
    classes = [{"name": name, "arrivals": {"rate": 0.25}} for name in ("gold", "rest")]
    model = queue(service={"mean": 1}, classes=classes, discipline="priority_resume")
    found = gradients(model)["classes"]["gold"]["gradients"]["mean_response_time"]
    assert_covers(found["/classes/gold/arrivals/rate"], 1 / 0.75**2, DIFFERENCE, 0.25)


def test_the_step_keeps_a_busy_queue_stable():
    found = gradients(MM1 | {"arrivals": {"rate": 0.99}}, customers=5000, warmup=100)
    assert found["system"]["gradients"]["prob_wait"]["/service/mean"]["value"] > 0


def test_tied_times_take_differences():
    constant = {"type": "deterministic", "mean": 1}
    model = queue(arrivals={"type": "empirical", "values": [1, 3]}, service=constant)
    found = gradients(model, customers=500)["system"]["gradients"]
    assert found["mean_wait"]["/service/mean"]["estimator"] == DIFFERENCE


def test_a_time_that_cannot_move_is_left_out_with_a_warning():
    arrivals, service = {"type": "geometric", "mean": 4}, {"type": "deterministic", "mean": 2}
    result = gradients(queue(arrivals=arrivals, service=service, slotted="late_arrival"))
    assert list(result["system"]["gradients"]["utilization"]) == ["/arrivals/mean"]
    assert any("/service/mean" in warning for warning in result["warnings"])


def test_too_many_times_are_refused():
    stations = [{"name": f"s{n}", "service": {"mean": 1}} for n in range(40)]
    problem = refusal(
        {"kind": "network", "population": 2, "stations": stations}, "simulate", gradients=True
    )
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("too_large", "/gradients")


def test_the_measures_are_those_of_the_plain_run_for_any_split():
    request = {"model": MM1, "seed": 1, "customers": 2000, "gradients": True}
    work = operations.prepare("simulate", request)
    whole, split = (
        work.merge([work.run(Part(n, parts), lambda share: None) for n in range(parts)])["system"]
        for parts in (1, 3)
    )
    assert whole == split
    del whole["gradients"]
    assert whole == simulate(MM1, customers=2000)["system"]
