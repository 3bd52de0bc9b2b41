"""A threshold that the line cannot reach."""

import pytest

from tests.event_runs import network
from tests.support import queue, simulate


def station(threshold, sizes=None, **fields):
    if sizes:
        fields["batch"] = {"size": {"type": "empirical", "values": sizes}, "acceptance": "whole"}
    vacation = {"policy": "threshold", "customers": threshold}
    return {"arrivals": {"rate": 0.2}, "service": {"mean": 1}, "vacation": vacation, **fields}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (station(3, balking=[1, 1, 0]), "everyone balks at 2 present"),
        (station(3, balking=[1, 0, 1], patience={"mean": 1}), "everyone balks at 1 present"),
        (station(3, [2], capacity=3), "no batch fits whole with 2 present"),
        (station(4, [2, 3], capacity=4), "no batch fits whole with 3 present"),
        (station(4, [2], capacity=4, balking=[1, 0.5, 1]), "no batch fits whole with 3 present"),
        (station(23, [5, 7], capacity=23), "no batch fits whole with 22 present"),
    ],
)
def test_the_warning_names_the_cause_and_advises_no_longer_runs(fields, cause):
    result = simulate(queue(**fields), customers=500, warmup=500, percentiles=[90])
    assert result["system"]["throughput"] == 0
    assert cause in result["warnings"][0]
    assert not any("longer" in warning for warning in result["warnings"])


def test_a_stall_too_rare_for_the_runs_is_still_foretold():
    result = simulate(network(station(4, [2] * 999 + [3], capacity=4)), customers=100, warmup=0)
    assert result["system"]["throughput"] > 0
    assert "Service at station 'a' stops for good" in result["warnings"][0].replace('"', "'")


@pytest.mark.parametrize(
    "model",
    [
        queue(**station(3, balking=[1, 1, 1, 0])),
        queue(**station(4, [2], capacity=4)),
        queue(**station(4, [2], capacity=4, balking=[1, 1, 1, 1, 0.5])),
        queue(**station(3, [2], capacity=3, patience={"mean": 5})),
        network(
            {"arrivals": {"rate": 0.2}, "service": {"mean": 1}},
            station(3, [2], capacity=3, blocking="reject"),
        ),
    ],
)
def test_a_threshold_within_reach_gets_no_warning(model):
    result = simulate(model, customers=500, warmup=500)
    assert result["system"]["throughput"] > 0
    assert not any("for good" in warning for warning in result["warnings"])
