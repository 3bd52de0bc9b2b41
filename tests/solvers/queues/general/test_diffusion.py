import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solvers.queues.general.test_whitt import SCVS, station
from tests.support import close, queue, simulate, solve

MEASURES = ("prob_loss", "prob_wait", "mean_wait", "utilization")


def approximate(model, **options):
    return solve(model, method="finite_buffer_diffusion", **options)["system"]


@pytest.mark.parametrize("load", [0.4, 1, 1.7])
@pytest.mark.parametrize(("servers", "capacity"), [(1, 1), (1, 6), (8, 9), (2000, 2100)])
def test_it_is_exact_for_markovian_stations(servers, capacity, load):
    model = station(servers, load, 1, 1) | {"capacity": capacity}
    exact, found = solve(model)["system"], approximate(model)
    for measure in MEASURES:
        assert found[measure] == close(exact[measure], 1e-8)


@pytest.mark.parametrize(
    ("fields", "capacity"), [((4, 0.95, 0.5, 2), 10), ((20, 1.2, 2, 0.5), 30), ((9, 1, 0.5, 3), 9)]
)
def test_against_simulation(fields, capacity):
    model = station(*fields) | {"capacity": capacity}
    simulated, found = simulate(model)["system"], approximate(model)
    for measure in MEASURES:
        assert found[measure] == close(simulated[measure], 0.15)


def test_no_percentile_passes_the_longest_possible_wait():
    found = approximate(station(2, 1.5, 3, 0) | {"capacity": 6}, percentiles=[99.999])
    assert found["wait_percentiles"][0]["time"] <= 2
    assert found["response_time_percentiles"][0]["time"] <= 3


@pytest.mark.parametrize("gap", [1e5 / 2, 1e5 / 2 + 1e-11, 1e5 / 2 - 1e-11])
def test_a_load_within_rounding_of_one(gap):
    service = {"type": "empirical", "values": [0, 1e5, 2e5]}
    model = queue(arrivals={"mean": gap}, service=service, servers=2, capacity=9)
    beside = approximate(model | {"arrivals": {"mean": gap * 1.00001}})
    assert approximate(model)["mean_wait"] == close(beside["mean_wait"], 1e-3)


def test_a_buffer_that_never_fills_changes_nothing():
    model = station(3, 0.7, 2, 0.5)
    unlimited = solve(model, method="whitt")["system"]
    assert approximate(model | {"capacity": 5000})["mean_wait"] == close(unlimited["mean_wait"])


@given(st.sampled_from([1, 7, 10**6]), st.sampled_from([1e-9, 0.5, 1, 3, 1e9]), SCVS, SCVS)
def test_more_room_loses_no_more_and_overload_is_lost(servers, load, arrival_scv, service_scv):
    model = station(servers, load, arrival_scv, service_scv)
    losses = [
        approximate(model | {"capacity": servers + room}, thresholds=[1])["prob_loss"]
        for room in (0, 1, 50, 10**7)
    ]
    for more, fewer in zip(losses, [*losses[1:], 1 - 1 / load], strict=True):
        assert more >= fewer - 1e-9
