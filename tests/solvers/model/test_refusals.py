"""A refusal names the true bound and a way out that works."""

import pytest

from solvers import operations
from solvers.model.errors import InvalidRequest
from tests.support import queue, refusal, simulate, solve

LIGHT = {"arrivals": {"rate": 0.5}, "service": {"mean": 1}}


def test_a_bound_is_not_rounded_to_the_value_that_it_refuses():
    target = {"service_level": 1, "within": 20}
    request = {"interval": 60, "volumes": [5], "service": {"mean": 9}, "target": target}
    with pytest.raises(InvalidRequest, match=r"at most 0\.999999999, not 1\."):
        operations.run("staffing", request)


def test_infinite_servers_with_a_capacity_are_pointed_to_a_loss_system():
    (fault,) = refusal(queue(**LIGHT, servers="infinite", capacity=3))["errors"]
    assert fault["pointer"] == "/model/capacity"
    assert "make `servers` 3" in fault["detail"]
    assert solve(queue(**LIGHT, servers=3, capacity=3))["method"]["name"] == "erlang_b"


def test_samples_with_units_are_not_sent_after_a_field_that_a_fit_lacks():
    with pytest.raises(InvalidRequest, match="Must be a number"):
        operations.run("fit", {"samples": ["3 min"]})


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"stations": []}, "give a `kind` that takes it: network."),
        ({"service": {"values": [1, 2]}}, "give a `type` that takes it: empirical."),
        ({"service": {"min": 1, "max": 2}}, "give a `type` that takes it: uniform, triangular."),
        ({"service": {"means": 1}}, 'Did you mean "mean"?'),
        ({"service": {"mean": 1, "d0": []}}, "Use one of: mean, rate, type."),
        ({"percentiles": [95]}, "move it out of the model."),
        ({"population": 3, "classes": [{"name": "x"}]}, "does not go with the other fields"),
        (
            {"service": {"type": "hyperexponential", "means": [1], "probabilities": [1], "scv": 2}},
            "does not go with the other fields",
        ),
        ({"classes": [{"name": "x", "stations": []}]}, "Use one of: name, arrivals"),
        ({"servers": "ten"}, "Must be a whole number or 'infinite' or a shift plan, not"),
        ({"balking": "0.5"}, "Must be 'discouraged' or a list, not"),
    ],
)
def test_a_field_or_a_word_out_of_place_is_told_where_it_belongs(fields, words):
    assert words in refusal(queue(**LIGHT | fields))["errors"][0]["detail"]


def test_a_warm_up_in_words_is_offered_a_number_too():
    assert "a number or 'auto'" in refusal(queue(**LIGHT), "simulate", warmup="none")["detail"]


def test_a_station_field_on_a_network_is_sent_to_its_stations():
    model = {"kind": "network", "stations": [{"name": "a"} | LIGHT], "servers": 2}
    assert "move it into one of the `stations`" in refusal(model)["detail"]


def test_a_threshold_that_a_population_cannot_reach_is_not_blamed_on_short_runs():
    def ring(customers):
        gate = {"name": "a", "vacation": {"policy": "threshold", "customers": customers}}
        stations = [own | {"service": {"mean": 1}} for own in (gate, {"name": "b"})]
        return {"kind": "network", "population": 3, "stations": stations}

    (fault,) = refusal(ring(4), "simulate")["errors"]
    assert fault["pointer"] == "/model/stations/0/vacation/customers"
    assert simulate(ring(3), customers=1000)["system"]["throughput"] > 0
