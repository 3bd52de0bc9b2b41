import numpy as np
import pytest

from solvers.logs.profile import rate_profile, uneven_days

DAY = 86_400.0


def thinned(rng, rate, top, length):
    times = np.sort(rng.uniform(0, length, rng.poisson(top * length)))
    return times[rng.uniform(0, top, len(times)) < rate(times)]


@pytest.mark.parametrize("scv", [0.25, 1, 4])
@pytest.mark.parametrize("mean_gap", [5, 200])
def test_a_steady_stream_is_not_taken_for_a_changing_one(scv, mean_gap):
    rng = np.random.default_rng(1)
    streams = (rng.gamma(1 / scv, mean_gap * scv, 1500).cumsum() for _ in range(40))
    assert not any(rate_profile(times, DAY, has_clock=True).varies for times in streams)


def test_a_daily_wave_is_recovered_from_days_that_are_cut_short():
    def rate(times):
        return 0.1 + 0.05 * np.sin(2 * np.pi * times / DAY)

    times = thinned(np.random.default_rng(2), rate, 0.15, 4.4 * DAY)
    times = times[times > 0.7 * DAY]
    profile = rate_profile(times, DAY, has_clock=True)
    edges = profile.grid.edges
    assert profile.varies
    assert profile.grid.daily
    assert profile.rates == pytest.approx(rate((edges[1:] + edges[:-1]) / 2), rel=0.15)
    assert not uneven_days(times, profile)


def test_a_step_within_one_day_is_found():
    times = thinned(np.random.default_rng(3), lambda t: np.where(t < 7200, 0.05, 0.1), 0.1, 14_400)
    profile = rate_profile(times, DAY, has_clock=False)
    assert profile.varies
    assert not profile.grid.daily
    assert profile.rates[[0, -1]] == pytest.approx([0.05, 0.1], rel=0.2)
    assert profile.counts.sum() == len(times)


def test_days_of_unequal_volume_are_noticed():
    def rate(times):
        return (times % DAY > DAY / 2) * np.where(times < DAY, 0.01, 0.02)

    times = thinned(np.random.default_rng(4), rate, 0.02, 3 * DAY)
    assert uneven_days(times, rate_profile(times, DAY, has_clock=True))
