import math

import pytest

from tests.solvers.queues.multiclass.models import classes, tail
from tests.support import close, queue, refusal, solve

CONSTANT = {"type": "deterministic", "mean": 2}


def test_classes_that_are_alike_share_out_one_queue():
    fields = {"servers": 3, "capacity": 8}
    result = solve(classes("fcfs", (1, 1), (3, 1), **fields), percentiles=[90])
    whole = solve(queue(arrivals={"rate": 4}, service={"mean": 1}, **fields), percentiles=[90])
    assert result["method"] == {"name": "merged_classes", "accuracy": "exact"}
    assert result["system"] == whole["system"]
    assert result["classes"]["a"]["throughput"] == close(whole["system"]["throughput"] / 4)
    assert result["classes"]["a"]["wait_percentiles"] == whole["system"]["wait_percentiles"]


def test_an_approximation_for_one_class_stays_one():
    times = {name: {"type": "lognormal", "mean": 1, "scv": 2} for name in ("arrivals", "service")}
    whole = solve(queue(servers=3, **times))
    result = solve(queue(servers=3, classes=[{"name": "a"}], **times))
    assert result["method"]["accuracy"] == whole["method"]["accuracy"] == "approximate"
    assert result["classes"]["a"] == whole["system"]


def test_merged_rates_agree_with_the_formula():
    model = classes("fcfs", (0.3, 1), (0.2, 2))
    formula, merged = solve(model), solve(model, method="merged_rates")
    for name in "ab":
        for measure in ("utilization", "mean_in_system", "mean_response_time", "throughput"):
            assert merged["classes"][name][measure] == close(formula["classes"][name][measure])


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize("discipline", ["lcfs", "random"])
@pytest.mark.parametrize("service", [2, CONSTANT])
def test_a_blind_order_keeps_the_mean_wait(discipline, servers, service):
    def wait(order):
        result = solve(classes(order, (0.3, 1), (0.2, service), servers=servers))
        return result["method"]["accuracy"], result["classes"]["b"]["mean_wait"]

    (accuracy, found), (expected_accuracy, expected) = wait(discipline), wait("fcfs")
    assert (accuracy, found) == (expected_accuracy, close(expected))


def test_equal_priorities_share_a_line():
    same = {"priority": 1}
    tied = solve(classes("priority_resume", (0.3, 1, same), (0.2, CONSTANT, same)))
    assert tied["classes"] == solve(classes("fcfs", (0.3, 1), (0.2, CONSTANT)))["classes"]


@pytest.mark.parametrize("discipline", ["processor_sharing", "lcfs_preemptive"])
def test_response_is_in_proportion_to_demand(discipline):
    found = solve(classes(discipline, (0.3, 1), (0.2, CONSTANT)))["classes"]
    assert [own["mean_response_time"] for own in found.values()] == close([1 / 0.3, 2 / 0.3])


def test_a_loss_system_turns_every_class_away_alike():
    found = solve(classes("fcfs", (1, 1), (0.5, CONSTANT), servers=2, capacity=2), thresholds=[1])
    for own in found["classes"].values():
        assert own["prob_loss"] == close(0.4)
        assert own["utilization"] == close(0.3)
    assert tail(found["system"], "response_time") == close([(2 / math.e + 1) / 3])


def test_infinite_servers_hold_the_offered_load():
    result = solve(classes("priority", (1, 1), (3, CONSTANT), servers="infinite"))
    assert result["classes"]["b"]["mean_in_system"] == close(6)
    assert result["system"]["prob_empty"] == close(math.exp(-7))


@pytest.mark.parametrize(
    ("model", "pointer"),
    [
        (classes("fcfs", (0.1, 1), service={"mean": 1}), "/model/service"),
        (classes("fcfs", (0.1, 1), arrivals={"mean": 1}), "/model/arrivals"),
        (
            classes("fcfs", (1, 1, {"patience": {"mean": 1}}), patience={"mean": 2}),
            "/model/patience",
        ),
        (classes("fcfs", (0.1, 1, {"priority": 1})), "/model/classes/0/priority"),
        (classes("fcfs", (0.1, 1), (0.1, 1, {"name": "a"})), "/model/classes/1/name"),
        (queue(classes=[{"name": "a", "arrivals": {"rate": 1}}]), "/model/classes/0/service"),
        (classes("priority", (2, 1), (0.1, 1)), "/model/servers"),
        (classes("fcfs", (0.6, 1), (0.6, 1)), "/model/servers"),
    ],
)
def test_a_bad_model_is_refused_at_its_field(model, pointer):
    assert refusal(model)["errors"][0]["pointer"] == pointer


def test_initial_customers_do_not_get_the_mixed_service_of_all_classes():
    classes = [
        {"name": name, "arrivals": {"rate": 0.1}, "service": {"mean": mean}}
        for name, mean in (("slow", 4), ("quick", 1))
    ]
    model = {"kind": "queue", "classes": classes, "capacity": 3}
    empty, begun = solve(model, times=[1]), solve(model | {"initial_customers": 2}, times=[1])
    assert "transient" in empty["system"]
    assert "transient" not in begun["system"]
    assert "/v1/simulate" in begun["warnings"][0]
    assert begun["system"]["mean_wait"] == pytest.approx(empty["system"]["mean_wait"], rel=1e-12)
