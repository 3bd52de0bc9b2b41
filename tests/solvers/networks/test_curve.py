import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.model.request import SolveRequest
from solvers.networks.curve import curve_populations
from tests.solvers.networks.closed import station


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    own=st.lists(st.integers(0, 40), min_size=1, max_size=4).filter(any), most=st.integers(2, 99)
)
def test_populations_rise_from_one_to_the_models_own_and_keep_the_mix(own, most):
    classes = [{"name": f"c{index}", "population": size} for index, size in enumerate(own)]
    model = {"kind": "network", "stations": [station("a")], "classes": classes}
    request = SolveRequest.model_validate({"model": model, "curve": True, "curve_points": most})
    points = np.array(curve_populations(request.model.resolved, request))
    totals = points.sum(axis=1)
    assert len(set(totals)) == len(points) == min(most, sum(own))
    assert (totals[0], points[-1].tolist()) == (1, own)
    assert (np.diff(points, axis=0) >= 0).all()
    assert abs(points - np.outer(totals, own) / sum(own)).max() <= 1.25
