import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import close, queue, refusal, simulate, solve


def day(rates, counts, length=1000, *, repeats=True, **fields):
    times = {"starts": [length * index for index in range(len(rates))]}
    times |= {"period": length * len(rates)} if repeats else {}
    arrivals = {"type": "schedule", "rates": rates, **times}
    servers = {"counts": counts, **times} if isinstance(counts, list) else counts
    return queue(arrivals=arrivals, servers=servers, **{"service": {"mean": 1}} | fields)


def test_waits_are_weighted_by_customers():
    result = solve(day([0.2, 0.5, 0], [1, 1, 0]), thresholds=[0])
    assert result["method"]["name"] == "pointwise_stationary"
    assert [found.get("mean_wait") for found in result["intervals"]] == [
        close(0.25),
        close(1),
        None,
    ]
    system = result["system"]
    assert system["mean_wait"] == close((0.2 * 0.25 + 0.5) / 0.7)
    assert system["mean_in_system"] == close(1.25 / 3)
    assert system["utilization"] == close(0.35)
    assert system["wait_tail"][0]["probability"] == close((0.04 + 0.25) / 0.7)


@pytest.mark.parametrize(
    "fields",
    [{}, {"patience": {"mean": 2}}, {"capacity": 5}, {"service": {"mean": 1, "scv": 0.5}}],
)
def test_a_flat_schedule_is_a_constant_queue(fields):
    model = day([2.9, 2.9], 3, length=1, **fields)
    ours, constant = solve(model)["system"], solve(model | {"arrivals": {"rate": 2.9}})["system"]
    for name in ("throughput", "mean_wait", "mean_in_system", "utilization", "prob_wait"):
        assert ours[name] == close(constant[name])


@pytest.mark.parametrize(
    "model",
    [
        day([12, 4], 10, length=100),
        day([3, 3], [0, 10], length=50),
        day([12, 4], [10, 5], length=200, patience={"mean": 1}),
    ],
)
def test_overload_against_simulation(model):
    ours, true = solve(model)["system"], simulate(model, customers=30_000)["system"]
    for name in ("throughput", "mean_wait", "mean_in_system", "utilization"):
        assert ours[name] == close(true[name], 0.06)


def test_a_backlog_outlasts_the_arrivals():
    result = solve(day([2000, 0], 1000, length=10, repeats=False))
    assert result["intervals"][0]["backlog"] == close(10_000)
    assert result["system"]["mean_wait"] == close(5, 1e-3)
    assert result["system"]["throughput"] == close(1000)
    assert "fluid" in result["warnings"][0]


def test_waits_rise_steadily_through_a_load_of_one():
    rates = (0.8, 0.95, 0.9999, 1, 1.0001, 1.05, 1.3)
    waits = [solve(day([rate, 0.2], 1, length=100))["system"]["mean_wait"] for rate in rates]
    assert waits == sorted(waits)
    assert waits[4] == close(waits[2], 0.01)


def test_periods_that_differ_are_merged():
    plan = {"starts": [0, 0.1], "counts": [2, 3], "period": 0.3}
    intervals = solve(day([1, 0.5], 1, length=0.1) | {"servers": plan})["intervals"]
    assert [found["servers"] for found in intervals] == [2, 3, 3, 2, 3, 3]
    assert [found["arrival_rate"] for found in intervals] == [1, 0.5] * 3


def test_without_a_period_the_last_interval_is_the_long_run():
    result = solve(day([3, 0.5], 1, repeats=False))
    assert result["system"]["mean_wait"] == close(1)
    assert "end" not in result["intervals"][1]


@pytest.mark.parametrize("model", [day([3, 1], 2), day([3, 0], [1, 0], repeats=False)])
def test_a_line_that_is_never_cleared_is_unstable(model):
    assert refusal(model)["code"] == "unstable"


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=5),
    st.booleans(),
    st.sampled_from([{}, {"patience": {"mean": 1}}, {"patience": {"mean": 1, "scv": 0.5}}]),
)
def test_intervals_account_for_every_customer(levels, repeats, fields):
    rates, counts = map(list, zip(*levels, (1, 40), strict=True))
    result = solve(day(rates, counts, length=10, repeats=repeats, **fields))
    intervals = result["intervals"] if repeats else result["intervals"][-1:]
    served = sum(found["throughput"] for found in intervals) / len(intervals)
    assert served == close(result["system"]["throughput"])
