from hypothesis import given
from hypothesis import strategies as st

from tests.solvers.queues.general.test_whitt import station
from tests.support import close, solve


def test_the_bounds_of_one_server():
    result = solve(station(1, 0.8, 0.5, 2), method="kingman")
    assert result["method"]["accuracy"] == "bounds"
    assert result["system"]["upper_bounds"]["mean_wait"] == close(0.8 * (0.5 / 0.64 + 2) / 0.4)
    assert result["system"]["lower_bounds"]["mean_wait"] == close(0.8 * 2 / 0.4 - 0.5)


@given(
    st.sampled_from([(1, 1, 7), (1, 0, 1), (3, 1, 0), (3, 0, 1), (6, 4, 1), (40, 1, 1)]),
    st.floats(0.2, 0.999),
)
def test_exact_means_lie_between_the_bounds(fields, load):
    model = station(fields[0], load, *fields[1:])
    exact, bounds = solve(model), solve(model, method="kingman")["system"]
    assert exact["method"]["accuracy"] == "exact"
    for measure, most in bounds["upper_bounds"].items():
        assert bounds["lower_bounds"][measure] <= exact["system"][measure] <= most
