import math

import pytest

from solvers import checks, operations
from solvers.model.errors import InvalidRequest, NotConverged
from tests.support import queue, refusal, simulate, solve

MM1 = queue(arrivals={"rate": 0.9}, service={"mean": 1})


@pytest.mark.parametrize("operation", [solve, simulate])
def test_a_share_sent_as_a_percentile_gets_a_warning(operation):
    assert "did you mean 95?" in " ".join(operation(MM1, percentiles=[0.5, 0.95])["warnings"])
    assert not operation(MM1, percentiles=[0.5, 95])["warnings"]


def test_a_named_method_must_exist_and_fit():
    assert 'Did you mean "erlang_c"' in refusal(MM1, method="erlangc")["detail"]
    problem = refusal(MM1 | {"capacity": 5}, method="erlang_c")
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("no_method", "/model/capacity")
    assert refusal(MM1, method="mva")["code"] == "no_method"


@pytest.mark.parametrize(
    "system",
    [
        {"mean_wait": math.nan},
        {"mean_wait": math.inf},
        {"mean_wait": -1e-3},
        {"prob_wait": 1.001},
        {"state_probabilities": [0.5, -0.01]},
        {"wait_tail": [{"time": 1.0, "probability": 1.5}]},
        {"throughput": 1.0, "mean_in_system": 2.0, "mean_response_time": 2.001},
    ],
)
def test_a_result_that_cannot_be_right_is_withheld(system):
    with pytest.raises(NotConverged):
        checks.check({"method": {"name": "", "accuracy": "exact"}, "system": system})


def test_an_unknown_operation_is_refused_with_the_nearest():
    with pytest.raises(InvalidRequest, match=r'no operation "solv".*solve'):
        operations.run("solv", {})
