"""What an arrival meets at several servers or under load factors, given the mean that it finds.

The count is taken to be spread as in the station alone, fed at a constant rate and cut off at the
most customers who can be there: the distribution of greatest entropy with that mean. That is exact
for an empty station, for a full one, and for one that is fed by a saturated server.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import exprel

from solvers.model.fields import Floats
from solvers.model.network import Node
from solvers.networks.approximate.dual import STEP, Duals, larger, smaller
from solvers.networks.product_form import settling_point

# Stands for the most customers at a station that open classes visit.
UNLIMITED = 1e18
# Neighbouring feeding rates in the table differ by this share of their logarithm.
SPACING = 0.08
# A load so many standard deviations short of the servers makes for waits below 1e-30 services.
DEVIATIONS = 12
_LEAST_LOG = -600.0
_CELLS = 200_000


class Met(NamedTuple):
    """Times are multiples of the arriving customer's mean service time."""

    wait: Duals
    service: Duals
    all_busy: Duals


def levels(node: Node, most: float) -> range:
    """The counts that are summed one by one. From the last on, the chances are geometric."""
    last = int(min(settling_point(node), most))
    if node.station.load_factors:
        return range(last + 1)
    return range(max(last - int(2 * DEVIATIONS * math.sqrt(last)), 0), last + 1)


class Crowd:
    """A table over the mean count, for an arrival who finds at most `most` others (1 or more)."""

    def __init__(self, node: Node, most: float) -> None:
        self._servers, self._most = node.servers, most
        self._has_factors = bool(node.station.load_factors)
        self._counts = counts = levels(node, most)
        speeds = node.speeds(counts.stop)[counts.start :]
        reach = math.asinh((most + 1) * (40 + np.ptp(np.log(speeds))))
        tilts = np.sinh(np.arange(-reach, reach, SPACING)) / (most + 1)
        if counts.start:
            tilts = tilts[tilts > math.log1p(-DEVIATIONS / math.sqrt(node.servers))]
        batches = np.array_split(tilts, min(len(tilts), 1 + len(tilts) * len(speeds) // _CELLS))
        found, *columns = np.hstack([self._tabulate(speeds, batch) for batch in batches])
        inside = (found > 0) & (found < most * (1 - 1e-10))
        odds = np.log(found[inside] / (most - found[inside]))
        rising = np.diff(np.maximum.accumulate(odds), prepend=-np.inf) > 1e-6
        logs = np.log(np.maximum(np.array(columns).T[inside][rising], math.exp(_LEAST_LOG)))
        # scipy loads this package on first use, which spares most processes its memory.
        self._table = scipy.interpolate.PchipInterpolator(odds[rising], logs)
        self._range = found[inside][rising][[0, -1]]

    def met(self, found: Duals) -> Met:
        within = smaller(larger(found, self._range[0]), self._range[1])
        odds = np.log(within / (self._most - within))
        slopes = 1j * odds.imag[..., None] * self._table(odds.real, 1)
        values = self._table(odds.real) + slopes
        all_busy, product, speed, service = np.moveaxis(np.exp(values), -1, 0)
        if self._has_factors:
            response = (1 + found) / speed
            service = smaller(service, response * min(self._servers, UNLIMITED) / (1 + found))
            return Met(larger(response - service, 0), service, all_busy)
        # The customers who must leave first, less the servers that stay idle, is known exactly.
        # Taking the first from their product keeps it so, and with it utilization below 1.
        excess = found + 1 - self._servers
        size = np.where(excess.real < 0, -excess, excess)
        greater = (size + np.sqrt(size**2 + 4 * product + STEP)) / 2
        ahead = np.where(excess.real < 0, product / greater, greater)
        return Met(ahead / self._servers, np.ones_like(ahead), all_busy)

    def _tabulate(self, speeds: Floats, tilts: Floats) -> Floats:
        """A column for each tilt: the logarithm of the feeding rate over the last speed."""
        length = self._most - self._counts[-1] + 1
        logs = np.outer(tilts, np.arange(len(speeds)))
        logs[:, 1:] += np.cumsum(np.log(speeds[-1] / speeds[:-1]))
        # The last column stands for all the counts from there on.
        size = np.abs(tilts)
        logs[:, -1] += np.log(length * exprel(-length * size) / exprel(-size))
        logs[:, -1] += (length - 1) * np.maximum(tilts, 0)
        chances = np.exp(logs - logs.max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        counts = np.tile(np.array(self._counts, dtype=float), (len(tilts), 1))
        counts[:, -1] += np.maximum(length * _centre(length * tilts) - _centre(tilts), 0)

        def mean(values: Floats) -> Floats:
            return np.sum(chances * values, axis=1)

        servers = min(self._servers, self._most + 1)
        found, excess = mean(counts), counts + 1 - servers
        product = mean(np.maximum(excess, 0)) * mean(np.maximum(-excess, 0))
        speed = (1 + found) / mean((counts + 1) / speeds)
        service = mean(np.minimum(counts + 1, servers) / speeds)
        return np.array([found, mean(np.clip(excess, 0, 1)), product, speed, service])


def _centre(tilt: Floats) -> Floats:
    """The mean of the density on [0, 1] that is proportional to exp(tilt x)."""
    size = np.maximum(np.abs(tilt), 0.01)
    falling = 1 / size + np.exp(-size) / np.expm1(-size)
    small = np.clip(tilt, -0.01, 0.01)
    series = 0.5 + small / 12 - small**3 / 720
    return np.where(np.abs(tilt) < 0.01, series, np.where(tilt < 0, falling, 1 - falling))
