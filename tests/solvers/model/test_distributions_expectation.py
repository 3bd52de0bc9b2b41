import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from solvers.model.distributions.expectation import expect
from solvers.model.errors import NotConverged
from tests.solvers.model.test_distributions import each_case, make
from tests.support import close


@each_case
def test_the_density_is_the_slope_of_survival(time, survival):
    for t in (0.3, 1.7, 2.5, 9.5):
        assert time.density(t) == close(float(-mp.diff(survival, t)), 1e-12)
    assert time.density(0) >= 0


@each_case
def test_means_of_functions(time, survival):
    assert expect(time, lambda t: t) == close(time.mean, 1e-10)
    assert expect(time, lambda t: np.exp(-3 * t)) == close(time.transform(3), 1e-10)
    assert expect(time, lambda t: np.minimum(t, 1.7)) == close(time.limited_mean(1.7), 1e-10)
    assert expect(time, lambda t: 1.0 * (t > 1.7), [1.7]) == close(time.survival(1.7), 1e-10)


@given(
    kind=st.sampled_from(["gamma", "lognormal", "weibull", "pareto"]),
    mean=st.sampled_from([1e-40, 1, 1e40]),
    scv=st.floats(-8, 12).map(lambda power: 10**power),
)
def test_any_scale_and_spread(kind, mean, scv):
    time = make(kind, mean=mean, scv=scv)
    found = expect(time, lambda t: np.column_stack([t**0, t / mean, np.exp(-t / mean)]))
    assert found == close([1, 1, float(time.transform(1 / mean))], 1e-10)


def test_arrivals_in_an_exponential_time_are_geometric():
    counts = np.arange(300)

    def poisson(t):
        mean = 50 * t[:, None]
        return np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))

    assert expect(make("exponential", mean=1), poisson) == close((50 / 51) ** counts / 51)


def test_an_integral_that_does_not_settle_is_refused():
    with pytest.raises(NotConverged):
        expect(make("exponential", mean=1), lambda t: np.sin(1e9 * t))


@pytest.mark.parametrize("phases", [6 * 10**4, 10**8])
def test_a_very_narrow_gamma_just_below_its_mean(phases):
    time = make("erlang", mean=phases, phases=phases)
    t = phases - 5 * phases**0.5
    with mp.workdps(30):
        constant = mp.loggamma(phases)
        grid = mp.linspace(t - 8 * phases**0.5, t, 5)
        below = mp.quad(lambda x: mp.exp((phases - 1) * mp.log(x) - x - constant), grid)
    assert time.survival(t) == close(float(1 - below), 1e-14)
