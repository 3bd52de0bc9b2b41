import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from solvers.model.distributions import Gamma, Markovian, Schedule
from solvers.simulation.sampling import normal
from solvers.simulation.sampling.samplers import sampler
from solvers.simulation.sampling.streams import Streams

BURSTY = Markovian(d0=[[-10.2, 0.2], [0.1, -1.2]], d1=[[10.0, 0.0], [0.1, 1.0]])


def gaps(process, blocks, size=256, replication=0):
    fill, stream = sampler(process).fill, Streams(1, replication).named("arrivals")
    drawn = np.empty((blocks, size))
    for block in drawn:
        fill(stream, block)
    return drawn.ravel()


def unit_gaps(count):
    return Streams(1, 0).named("arrivals").exponential(np.empty(count))


def expected_by(schedule, time):
    """The mean number of arrivals up to a time, in exact arithmetic."""
    end = Fraction(schedule.period) if schedule.period else time + 1
    bounds = [*map(Fraction, schedule.starts), end]

    def within(limit):
        stretches = zip(schedule.rates, bounds, bounds[1:], strict=False)
        return sum(Fraction(rate) * max(min(b, limit) - a, 0) for rate, a, b in stretches)

    periods, rest = divmod(time, end)
    return periods * within(end) + within(rest)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.floats(0.01, 30), st.sampled_from([0.0, 0.0, 0.02, 1.0, 7.5])),
        min_size=1,
        max_size=5,
    ).filter(lambda stretches: any(rate for _, rate in stretches)),
    st.booleans(),
)
def test_a_schedule_is_a_unit_poisson_stream_on_its_own_clock(stretches, repeats):
    lengths, rates = zip(*stretches, strict=True)
    *starts, end = [0.0, *np.cumsum(lengths).tolist()]
    schedule = Schedule(starts=starts, rates=list(rates), period=end if repeats else None)
    drawn, goals = gaps(schedule, 2), np.cumsum(unit_gaps(512))
    total = expected_by(schedule, Fraction(end)) if schedule.ends else math.inf
    assert (np.isinf(drawn) == (goals > float(total))).all()
    assert (drawn >= 0).all()
    times = np.cumsum([Fraction(gap) for gap in drawn[np.isfinite(drawn)]])
    for time, goal in list(zip(times, goals, strict=False))[::17]:
        assert float(expected_by(schedule, time)) == pytest.approx(goal, rel=1e-9)


def test_gaps_keep_their_digits_however_late_they_come():
    late = Schedule(starts=[0, 1e15], rates=[0, 1e6])
    np.testing.assert_allclose(gaps(late, 4)[1:], unit_gaps(1024)[1:] / 1e6, rtol=1e-15)


def test_a_long_run_stays_in_step_with_the_period():
    schedule = Schedule(starts=[0, 0.1], rates=[0, 5], period=0.7)
    time = Fraction(math.fsum(gaps(schedule, 250, 8192)))
    goal = math.fsum(unit_gaps(250 * 8192))
    assert float(expected_by(schedule, time)) == pytest.approx(goal, rel=1e-14)


def test_one_gap_may_span_a_trillion_periods():
    rare = Schedule(starts=[0, 1], rates=[2e-12, 0], period=2)
    np.testing.assert_allclose(gaps(rare, 1), unit_gaps(256) * 1e12, rtol=1e-7)


def test_markovian_gaps_are_correlated_as_the_matrices_say_across_blocks_too():
    d0, d1 = np.array(BURSTY.d0), np.array(BURSTY.d1)
    stay = np.linalg.inv(-d0)
    product = (BURSTY.representation.initial @ stay @ stay @ d1 @ stay).sum()
    drawn = gaps(BURSTY, 8000)
    assert drawn.mean() == pytest.approx(BURSTY.mean, rel=0.015)
    assert np.mean(drawn**2) == pytest.approx(BURSTY.moment(2), rel=0.02)
    products = drawn[:-1] * drawn[1:]
    assert products.mean() == pytest.approx(product, rel=0.02)
    assert products[255::256].mean() == pytest.approx(product, rel=0.2)
    assert product > 2 * BURSTY.mean**2


def test_markovian_time_starts_just_after_a_typical_arrival():
    firsts = [gaps(BURSTY, 1, replication=number)[0] for number in range(1500)]
    error = BURSTY.mean * math.sqrt(BURSTY.scv / 1500)
    assert np.mean(firsts) == pytest.approx(BURSTY.mean, abs=4 * error)


def test_normal_quantiles_are_right_to_the_last_uniform():
    small = np.geomspace(2.0**-53, 0.5, 50_000)
    chances = np.concatenate([small, 1 - small, np.linspace(0.01, 0.99, 50_000)])
    values = chances.copy()
    normal.to_normal(values, 0.0, 1.0)
    np.testing.assert_allclose(values, -special.ndtri(chances), rtol=1e-13)


@pytest.mark.parametrize("scv", [1e-6, 0.01, 0.5, 1.5, 10, 100, 1e4])
def test_paired_gamma_variates_are_the_quantiles(scv):
    chances = Streams(1, 0).named("service").uniform(np.empty(2048))
    drawn = np.empty(2048)
    sampler(Gamma(mean=3, scv=scv)).fill(Streams(1, 0, mirrored=False).named("service"), drawn)
    exact = 3 * scv * special.gammainccinv(1 / scv, chances)
    np.testing.assert_allclose(drawn, exact, rtol=1e-7, atol=1e-200)


def test_powers_of_e_are_right_to_the_last_digits():
    exponents = np.concatenate([np.linspace(-708, 709, 100_001), np.linspace(-1, 1, 10_001)])
    values = exponents.copy()
    normal.exponentiate(values)
    np.testing.assert_allclose(values, np.exp(exponents), rtol=1e-15)
