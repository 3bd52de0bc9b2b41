"""A refusal names the true bound and a way out that works."""

import pytest

from solvers import operations
from solvers.model.errors import InvalidRequest
from tests.support import queue, refusal, solve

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
