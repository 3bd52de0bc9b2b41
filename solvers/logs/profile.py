"""Whether the rate of arrivals changes, and what it is in each interval.

Counts in intervals are tested against a constant rate by Pearson's chi-square, divided by the
dispersion of the gaps (the quasi-likelihood of Wedderburn, 1974), so that bursts alone do not pass
for a changing rate. Several widths of interval are tried, with Bonferroni's correction.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy

from solvers.model.fields import Floats

SIGNIFICANCE = 0.001
MOST_INTERVALS = 96
# Arrivals in the average interval, for the chi-square law to hold.
LEAST_ARRIVALS = 10

# Widths that people think in, in seconds. Those from 1 s to 12 h divide a day.
_WIDTHS = (
    *(step * 10.0**power for power in range(-6, 1) for step in (1, 2, 5)),
    *(10, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 4, 6, 12)),
    *(86_400 * days for days in (1, 7, 28, 364)),
)


class Grid(NamedTuple):
    """Intervals that cover a log from end to end, or one day of it."""

    edges: Floats
    daily: bool

    @property
    def size(self) -> int:
        return len(self.edges) - 1

    @property
    def period(self) -> float:
        return float(self.edges[-1] - self.edges[0])

    def interval_of(self, times: Floats) -> NDArray[np.intp]:
        places = times % self.period if self.daily else times
        return np.searchsorted(self.edges[1:-1], places, side="right")

    def total(self, times: Floats, weights: Floats | None = None) -> Floats:
        return np.bincount(self.interval_of(times), weights, self.size).astype(float)

    def exposure(self, first: float, last: float) -> Floats:
        """The time from `first` to `last` that falls in each interval."""
        return self._time_until(last) - self._time_until(first)

    def integral(self, levels: Floats, times: Floats) -> Floats:
        """Of a level in each interval, up to each time."""
        sums = np.concatenate([[0], np.cumsum(levels * np.diff(self.edges))])
        days, places = np.divmod(times, self.period) if self.daily else (0, times)
        return days * sums[-1] + np.interp(places, self.edges, sums)

    def _time_until(self, time: float) -> Floats:
        days, place = divmod(time, self.period) if self.daily else (0, time)
        widths = np.diff(self.edges)
        return days * widths + np.clip(place - self.edges[:-1], 0, widths)


class Profile(NamedTuple):
    grid: Grid
    counts: Floats
    rates: Floats
    dispersion: float
    """The squared coefficient of variation of the gaps, once the changes of rate are taken out."""
    p_value: float
    criterion: float
    """Akaike's, but for a constant, and scaled for dispersion."""

    @property
    def varies(self) -> bool:
        return self.p_value < SIGNIFICANCE


def rate_profile(arrivals: Floats, day: float, *, has_clock: bool) -> Profile:
    """Of sorted arrivals that take some time. A daily pattern comes before any other change."""
    first, last = float(arrivals[0]), float(arrivals[-1])
    most = min(MOST_INTERVALS, len(arrivals) // LEAST_ARRIVALS)
    spans_days = last - first > (day if has_clock else 2 * day)
    daily = list(grids(first, last, day, most, daily=True)) if spans_days else []
    tried = daily + list(grids(first, last, day, most, daily=False))
    if not tried:
        return _profile(arrivals, Grid(np.array([first, last]), daily=False), 1)
    profiles = [_profile(arrivals, grid, len(tried)) for grid in tried]
    if varying := [profile for profile in profiles if profile.varies]:
        return min(varying, key=lambda profile: (not profile.grid.daily, profile.criterion))
    shown = min(profiles, key=lambda profile: (not profile.grid.daily, abs(profile.grid.size - 24)))
    return shown._replace(p_value=min(profile.p_value for profile in profiles))


def grids(first: float, last: float, day: float, most: int, *, daily: bool) -> Iterator[Grid]:
    """Those of round widths with 2 to `most` intervals, the finest first."""
    for seconds in _WIDTHS:
        width = seconds * day / 86_400
        if not 2 <= (day if daily else last - first) / width <= most + 1e-9:
            continue
        if daily:
            yield Grid(np.linspace(0, day, round(86_400 / seconds) + 1), daily)
        else:
            # A sliver at either end joins its neighbour.
            steps = np.arange(math.ceil(first / width + 0.5), math.floor(last / width - 0.5) + 1)
            yield Grid(np.concatenate([[first], steps * width, [last]]), daily)


def uneven_days(arrivals: Floats, profile: Profile) -> bool:
    """Whether the days differ in volume by more than a daily profile explains."""
    day = profile.grid.period
    midnights = np.arange(arrivals[0] // day + 1, arrivals[-1] // day + 1) * day
    days = Grid(np.concatenate([arrivals[:1], midnights, arrivals[-1:]]), daily=False)
    expected = np.diff(profile.grid.integral(profile.rates, days.edges))
    return _p_value(days.total(arrivals), expected, profile.dispersion) < SIGNIFICANCE


def _profile(arrivals: Floats, grid: Grid, tests: int) -> Profile:
    counts, exposure = grid.total(arrivals), grid.exposure(arrivals[0], arrivals[-1])
    rates = counts / exposure
    gaps = np.diff(grid.integral(rates, arrivals))
    dispersion = float(gaps.var() / gaps.mean() ** 2)
    expected = exposure * len(arrivals) / exposure.sum()
    p_value = min(1.0, tests * _p_value(counts, expected, dispersion))
    gain = float(xlogy(counts, counts / expected).sum())
    criterion = 2 * grid.size * max(dispersion, 1) - 2 * gain
    return Profile(grid, counts, rates, dispersion, p_value, criterion)


def _p_value(counts: Floats, expected: Floats, dispersion: float) -> float:
    tested = expected >= 1
    if tested.sum() < 2:
        return 1.0
    statistic = ((counts - expected)[tested] ** 2 / expected[tested]).sum()
    return float(chdtrc(tested.sum() - 1, statistic / max(dispersion, 1)))
