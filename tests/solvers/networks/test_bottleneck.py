import pytest

from tests.solvers.networks.opened import opened, stop
from tests.support import solve


@pytest.mark.parametrize("rule", ["repeat_random", "repeat_fixed"])
@pytest.mark.parametrize(
    ("method", "population"),
    [
        ("markov_chain", None),
        ("blocking_decomposition", None),
        ("open_maximum_entropy", None),
        ("markov_chain", 5),
        ("balanced_product_form", 5),
        ("closed_maximum_entropy", 5),
    ],
)
def test_a_station_kept_busy_by_repeats_is_not_the_bottleneck(method, population, rule):
    def solved(quick, slow):
        first = stop("quick", quick, None if population else 2, capacity=6)
        second = stop("slow", slow, capacity=2)
        return solve(opened(first, second, blocking=rule, population=population), method=method)

    found = solved(0.2, 1)
    assert found["stations"]["quick"]["utilization"] > found["stations"]["slow"]["utilization"]
    assert solved(0.2, 0.5)["system"]["throughput"] > 1.5 * found["system"]["throughput"]
    assert solved(0.1, 1)["system"]["throughput"] < 1.1 * found["system"]["throughput"]
    assert found["system"]["bottleneck"] == "slow"
