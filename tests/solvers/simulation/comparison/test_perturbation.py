import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.model.simulate_request import SimulateRequest
from solvers.model.validation import validate
from solvers.simulation.comparison.parameters import parameters
from solvers.simulation.comparison.perturbation import derivative, line_of
from solvers.simulation.events.engine import Events
from solvers.simulation.layout import Layout
from solvers.simulation.run import Wanted
from solvers.simulation.sampling.streams import Streams


def layout_of(model):
    return Layout(validate(SimulateRequest, {"model": model}).model)


def tandem(*stations):
    listed = [{"name": f"s{n}", "service": {"mean": 1}} | s for n, s in enumerate(stations)]
    listed[0]["arrivals"] = {"mean": 1.5}
    return {"kind": "network", "stations": listed}


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.2, 3), min_size=1, max_size=4), st.integers(1, 6), st.integers(0, 99))
def test_slopes_are_those_of_the_event_engine(means, servers, seed):
    stations = [{"service": {"type": "lognormal", "mean": mean, "scv": 2}} for mean in means]
    stations[-1]["servers"] = servers
    layout, streams = layout_of(tandem(*stations)), Streams(seed, 0)

    def mean_present(model):
        run = Events(layout_of(model)).start(streams, Wanted(), lambda customers: None)
        run.advance_customers(200)
        sums = run.observe(drain=True)["/system"]["sums"]
        return sums["present"] / sums["time"]

    line = line_of(layout)
    ratios = line.ratios(line.totals(streams, 0, [200], lambda customers: None, drain=True))
    (slopes,) = (derivative(*r[2:])[0] for r in ratios if r[:2] == ("/system", "mean_in_system"))
    for parameter in parameters(layout.model):
        above, below = (mean_present(parameter.scaled(layout.model, 1 + h)) for h in (1e-7, -1e-7))
        index = [time is parameter.time for time in line.times].index(True)
        assert slopes[index] == pytest.approx((above - below) / 2e-7, rel=1e-4, abs=1e-5)


def test_residuals_are_the_influence_of_each_stretch():
    top, bottom = np.random.default_rng(1).uniform(1, 2, (2, 5, 3))
    slope, residuals = derivative(top, bottom)
    weights = np.array([1 + 1e-6, 1, 1, 1, 1])[:, None]
    moved, _ = derivative(top * weights, bottom * weights)
    assert (moved - slope) * 5e6 == pytest.approx(residuals[0], rel=1e-4)


CONSTANT = {"service": {"type": "deterministic", "mean": 1}}


@pytest.mark.parametrize(
    "model",
    [
        tandem({"servers": 2}, {}),
        tandem({"capacity": 3}),
        tandem({"routing": {"s1": 0.5}}, {}),
        tandem({"routing": {"s1": 1}}, {"routing": {"s0": 0.1}}),
        tandem({"discipline": "lcfs"}),
        tandem({"service": {"type": "geometric", "mean": 1.2}}),
        tandem(CONSTANT, CONSTANT),
    ],
)
def test_runs_with_jumps_or_kinks_are_not_analysed(model):
    assert line_of(layout_of(model)) is None
