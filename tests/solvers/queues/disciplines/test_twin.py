import pytest

from solvers.operations import run

PAIRS = {"size": {"type": "deterministic", "mean": 2}}


def with_threshold(customers, discipline, **fields):
    model = {
        "kind": "queue",
        "arrivals": {"rate": 0.25},
        "service": {"mean": 1},
        "discipline": discipline,
        "vacation": {"policy": "threshold", "customers": customers},
    }
    return run("solve", {"model": model | fields})["system"]


@pytest.mark.parametrize("discipline", ["lcfs", "random"])
@pytest.mark.parametrize("fields", [{}, {"servers": 2}, {"batch": PAIRS}])
def test_prob_wait_is_left_out_where_reaching_the_threshold_may_jump_the_line(discipline, fields):
    system = with_threshold(3, discipline, **fields)
    assert "prob_wait" not in system
    assert system["mean_wait"] == pytest.approx(with_threshold(3, "fcfs", **fields)["mean_wait"])


@pytest.mark.parametrize("servers", [1, 2])
def test_prob_wait_is_kept_where_all_start_at_the_threshold(servers):
    in_order = with_threshold(servers, "fcfs", servers=servers)["prob_wait"]
    assert with_threshold(servers, "lcfs", servers=servers)["prob_wait"] == pytest.approx(in_order)
