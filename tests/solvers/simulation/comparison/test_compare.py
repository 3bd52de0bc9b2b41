import json
import math

import pytest

from solvers import operations
from solvers.model.errors import SojournError
from solvers.work import More, Part
from tests.support import close, queue, simulate

SLOW = queue(arrivals={"rate": 0.5}, service={"mean": 1})
FAST = SLOW | {"service": {"mean": 0.9}}
PAIR = {"slow": SLOW, "fast": FAST}
WAIT_DIFFERENCE = 0.45 * 0.9 / 0.55 - 1


def compare(models=PAIR, **options):
    length = {} if "duration" in options else {"customers": 5000}
    return operations.run("compare", {"models": models, "seed": 1} | length | options)


def refused(models=PAIR, **options):
    with pytest.raises(SojournError) as caught:
        compare(models, **options)
    problem = caught.value.problem()
    return problem["code"], problem["errors"][0]["pointer"]


def test_results_are_those_of_simulate_on_one_warm_up():
    answer = compare()
    (warmup,) = {result["run"]["warmup"] for result in answer["results"].values()}
    for name, model in PAIR.items():
        alone = simulate(model, customers=5000, warmup=warmup)
        assert answer["results"][name]["system"] == alone["system"]
    assert list(answer["differences"]) == ["fast"]


def test_pairing_narrows_the_interval():
    answer = compare()
    apart = math.hypot(
        *(r["system"]["half_widths"]["mean_wait"] for r in answer["results"].values())
    )
    assert 0 < answer["differences"]["fast"]["system"]["half_widths"]["mean_wait"] < apart / 3


def test_intervals_cover_the_exact_difference_as_often_as_they_claim():
    covered = 0
    for seed in range(100):
        found = compare(seed=seed, customers=2000, warmup=100, confidence=0.8, replications=5)
        system = found["differences"]["fast"]["system"]
        covered += abs(system["mean_wait"] - WAIT_DIFFERENCE) <= system["half_widths"]["mean_wait"]
    assert 68 <= covered <= 92


def test_a_model_does_not_differ_from_itself():
    system = compare({"a": SLOW, "b": SLOW})["differences"]["b"]["system"]
    assert system["mean_wait"] == system["half_widths"]["mean_wait"] == 0


@pytest.mark.parametrize(
    "options",
    [
        {"antithetic": True},
        {"duration": 10_000},
        {"analysis": "regenerative"},
        {"analysis": "batch_means", "customers": 50_000},
    ],
)
def test_options_keep_the_pairing(options):
    answer = compare(confidence=0.999, **options)
    system = answer["differences"]["fast"]["system"]
    width = system["half_widths"]["mean_wait"]
    assert abs(system["mean_wait"] - WAIT_DIFFERENCE) <= width
    assert width < answer["results"]["slow"]["system"]["half_widths"]["mean_wait"] / 1.5


def test_lists_keep_their_labels():
    answer = compare(percentiles=[90], thresholds=[2], state_probabilities=2)
    slow, fast = (answer["results"][name]["system"] for name in PAIR)
    system = answer["differences"]["fast"]["system"]
    gain = fast["wait_percentiles"][0]["time"] - slow["wait_percentiles"][0]["time"]
    assert system["wait_percentiles"] == [{"percent": 90, "time": close(gain)}]
    assert system["half_widths"]["wait_tail"][0]["time"] == 2
    assert system["wait_tail"][0]["probability"] < 0 < system["state_probabilities"][0]


def test_transients_are_compared():
    answer = compare(times=[5], warmup=0, customers=20, replications=300)
    slow, fast = (answer["results"][name]["system"]["transient"][0] for name in PAIR)
    (moment,) = answer["differences"]["fast"]["system"]["transient"]
    assert moment["time"] == 5
    assert moment["mean_in_system"] == close(fast["mean_in_system"] - slow["mean_in_system"])


def test_precision_is_that_of_the_difference():
    answer = compare(precision={"measure": "/system/mean_wait", "relative": 0.02})
    difference = answer["differences"]["fast"]
    assert difference["run"]["replications"] > 10
    system = difference["system"]
    assert system["half_widths"]["mean_wait"] <= 0.02 * abs(system["mean_wait"])


def test_a_place_that_one_model_lacks_is_left_out():
    front = {"name": "front", "arrivals": {"rate": 0.5}, "service": {"mean": 1}}
    back = {"name": "back", "service": {"mean": 0.5}}
    short, long = ({"kind": "network", "stations": s} for s in ([front], [front, back]))
    difference = compare({"short": short, "long": long})["differences"]["long"]
    assert list(difference["stations"]) == ["front"]
    assert any("/stations/back" in warning for warning in difference["warnings"])


def test_no_warm_up_is_forced_on_arrivals_that_end():
    day = SLOW | {"arrivals": {"type": "schedule", "starts": [0, 3000], "rates": [0.5, 0]}}
    assert refused({"day": day, "always": SLOW}) == ("invalid_request", "/warmup")
    for other, options in (SLOW, {"warmup": 0}), (day | {"servers": 2}, {}):
        found = compare({"day": day, "other": other}, duration=3000, **options)["results"]["day"]
        assert found["system"] == simulate(day, duration=3000)["system"]


def test_errors_point_into_the_model_at_fault():
    assert refused(PAIR | {"a/b": SLOW | {"servers": 0}}) == (
        "invalid_request",
        "/models/a~1b/servers",
    )
    assert refused(PAIR | {"busy": SLOW | {"service": {"mean": 3}}}) == (
        "unstable",
        "/models/busy/servers",
    )
    assert refused({"alone": SLOW}) == ("invalid_request", "/models")
    assert refused(gradients=True) == ("invalid_request", "/gradients")


@pytest.mark.parametrize(
    "options",
    [{}, {"warmup": 100, "precision": {"measure": "/system/mean_wait", "relative": 0.04}}],
)
def test_any_split_gives_the_same_bits(options):
    def differences(parts):
        work = operations.prepare(
            "compare", {"models": PAIR, "seed": 3, "customers": 2000} | options
        )
        outcomes, answer = [], More(1)
        while isinstance(answer, More):
            for _ in range(parts * answer.rounds):
                outcome = work.run(Part(len(outcomes), parts), lambda share: None)
                outcomes.append(json.loads(json.dumps(outcome)))
            answer = work.merge(outcomes)
        return answer["differences"]["fast"]["system"]

    assert differences(1) == differences(3) == differences(7)
