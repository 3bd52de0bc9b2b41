import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammainc, gammaincc

from solvers.networks.jackson.hypoexponential import hypoexponential
from tests.support import close


def check_by_partial_fractions(rates, share):
    delay = hypoexponential(dict.fromkeys(rates, 1))
    time = share * delay.scale
    with mpmath.workdps(250):
        exact = [mpmath.mpf(rate) for rate in rates]
        longer = sum(
            mpmath.exp(-own * time) * mpmath.fprod(r / (r - own) for r in exact if r != own)
            for own in exact
        )
        assert delay.longer(time) == close(float(longer), 1e-11)
        assert delay.within(time) == close(float(1 - longer), 1e-11)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sets(st.floats(-6, 6).map(lambda p: 10**p), min_size=1, max_size=8), st.floats(-8, 2))
def test_rates_far_apart(rates, power):
    check_by_partial_fractions(rates, 10**power)


@pytest.mark.parametrize("share", [0.01, 0.999, 1, 30])
def test_rates_that_differ_in_the_last_digits(share):
    check_by_partial_fractions([1 + 1e-15 * step for step in range(6)], share)


@pytest.mark.parametrize("stages", [1, 2, 30, 10_000])
@pytest.mark.parametrize("share", [0.8, 0.99, 1, 1.02, 1.3])
def test_equal_rates_are_erlang(stages, share):
    delay, scaled = hypoexponential({2.0: stages}), stages * share
    assert delay.longer(scaled / 2) == close(gammaincc(stages, scaled), 1e-10)
    assert delay.within(scaled / 2) == close(gammainc(stages, scaled), 1e-10)


@pytest.mark.parametrize("fast", [30.0, 1e3, 1e4, 1e6])
@pytest.mark.parametrize("later", [-0.001, 0.1, 1, 20])
def test_one_slow_stage_behind_a_long_line(fast, later):
    stages = 5000
    time = stages / fast + later
    with mpmath.workdps(40):
        slow = mpmath.exp(-time) * (mpmath.mpf(fast) / (fast - 1)) ** stages
        longer = gammaincc(stages, fast * time) + slow * gammainc(stages, (fast - 1) * time)
    assert hypoexponential({1.0: 1, fast: stages}).longer(time) == close(float(longer), 1e-10)
