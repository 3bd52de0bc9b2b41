"""Infinitesimal perturbation analysis: gradients from the draws of the run itself.

It is unbiased where every time of a run is a continuous function of the parameters, and smooth
with probability 1 (Glasserman, Gradient Estimation via Perturbation Analysis, 1991).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.model.distributions import Distribution, Geometric, Markovian
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.simulation.comparison import slopes
from solvers.simulation.layout import Layout
from solvers.simulation.run import Tick
from solvers.simulation.sampling.samplers import sampler
from solvers.simulation.sampling.streams import BLOCK, Streams

MOST_SERVERS = 100_000
_COVERED = {
    Feature.OPEN,
    Feature.SEVERAL_SERVERS,
    Feature.GENERAL_ARRIVALS,
    Feature.CORRELATED_ARRIVALS,
    Feature.GENERAL_SERVICE,
}


@dataclass(frozen=True)
class Line:
    """FCFS stations with no limits that everyone passes once, in one order."""

    layout: Layout
    stations: list[int]

    @property
    def times(self) -> list[Distribution]:
        """The gaps between arrivals, and then the service at each station."""
        customers = self.layout.network.classes[0]
        return [
            customers.arrivals[self.stations[0]],
            *map(customers.service.__getitem__, self.stations),
        ]

    @property
    def seconds_per_customer(self) -> float:
        count, servers = len(self.stations), self.layout.network.servers[self.stations[-1]]
        serving = 1e-8 * (count + np.log2(servers)) + 1e-9 * count**2
        return float(serving) + sum(sampler(time).seconds for time in self.times)

    def totals(
        self, streams: Streams, warmup: int, lengths: list[int], tick: Tick, *, drain: bool = False
    ) -> Floats:
        """By stretch of customers: the span, the count, and each station's waits and services.

        Each is a row of its value and its slopes by station. With `drain` the span goes on
        until the last customer has left.
        """
        walk = _Walk(self, streams, tick)
        walk.advance(warmup)
        stretches = np.array([walk.advance(length) for length in lengths])
        if drain:
            last = walk.servers.free.argmax()
            stretches[-1, 0] += [walk.servers.free[last], *walk.servers.slopes[last]]
        return stretches

    def ratios(self, totals: Floats) -> Iterator[tuple[str, str, Floats, Floats]]:
        """Each place and measure, with its top and bottom by stretch.

        Their columns are the value, and then the slope by each of `times`.
        """
        # Scaling all the times alike scales every total but the count, which gives the last slope.
        by_gaps = totals[..., 0] - totals[..., 1:].sum(axis=-1)
        by_gaps[:, 1] = 0
        span, count, *rest = np.insert(totals, 1, by_gaps, axis=-1).swapaxes(0, 1)
        waits, services = np.split(np.array(rest), 2)
        parts = [(None, waits.sum(axis=0), services.sum(axis=0))]
        for station, waited, served in [*parts, *zip(self.stations, waits, services, strict=True)]:
            ratios = {
                "throughput": (count, span),
                "mean_in_system": (waited + served, span),
                "mean_in_queue": (waited, span),
                "mean_response_time": (waited + served, count),
                "mean_wait": (waited, count),
            }
            if station is not None:
                ratios["utilization"] = served / self.layout.network.servers[station], span
                if not self.layout.is_queue:
                    ratios["mean_residence_time"] = ratios["mean_response_time"]
            for place in dict.fromkeys(self.layout.place(station, group) for group in (None, 0)):
                for measure, (top, bottom) in ratios.items():
                    yield place, measure, top, bottom


def line_of(layout: Layout) -> Line | None:
    """The model as a line, if perturbation analysis is unbiased for it."""
    network = layout.network
    customers = network.classes[0]
    routing = customers.route.routing
    plain = layout.model.features().keys() <= _COVERED and len(network.classes) == 1
    if not plain or routing is None or len(customers.arrivals) != 1:
        return None
    stations = list(customers.arrivals)
    while (onward := routing[[stations[-1]]]).nnz:
        if onward.data.tolist() != [1] or network.servers[stations[-1]] != 1:
            return None
        stations.append(int(onward.indices[0]))
    line = Line(layout, stations)
    scalable = all(
        isinstance(time, Markovian) or (time.is_renewal and not isinstance(time, Geometric))
        for time in line.times
    )
    # Two discrete times can tie, and a tie is a kink.
    smooth = sum(time.is_discrete for time in line.times) <= 1
    return line if scalable and smooth and network.servers[stations[-1]] <= MOST_SERVERS else None


def derivative(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
    """The slopes of a ratio of totals, and each stretch's residuals by the delta method."""
    scale = bottom[:, 0].mean()
    top, bottom = top / scale, bottom / scale
    value, growth = top[:, 0].mean(), bottom[:, 1:].mean(axis=0)
    own = top[:, 1:] - value * bottom[:, 1:]
    slope = own.mean(axis=0)
    excess = top[:, :1] - value * bottom[:, :1]
    return slope, own - slope * bottom[:, :1] - growth * excess


class _Walk:
    """One replication of a line, on the draws that the engines would make."""

    def __init__(self, line: Line, streams: Streams, tick: Tick) -> None:
        layout, stations = line.layout, line.stations
        names = [layout.source("arrivals", stations[0], 0)]
        names += [layout.source("service", station, 0) for station in stations]
        self._streams = [streams.named(name) for name in names]
        self._samplers = [sampler(time) for time in line.times]
        self._draws, self._used, self._tick = np.empty((len(names), BLOCK)), BLOCK, tick
        self.servers = slopes.idle(len(stations), int(layout.network.servers[stations[-1]]))

    def advance(self, customers: int) -> Floats:
        stations = len(self._draws) - 1
        waits, drawn, left = np.zeros((stations, stations + 1)), np.zeros(stations + 1), customers
        while left:
            block = self._take(left)
            slopes.serve(self.servers, block[0], block[1:], waits)
            drawn += block.sum(axis=1)
            left -= block.shape[1]
        head = np.zeros((2, stations + 1))
        head[:, 0] = drawn[0], customers
        return np.vstack([head, waits, np.column_stack([drawn[1:], np.diag(drawn[1:])])])

    def _take(self, most: int) -> Floats:
        if self._used == BLOCK:
            for source, stream, row in zip(self._samplers, self._streams, self._draws, strict=True):
                source.fill(stream, row)
            self._used = 0
            self._tick(BLOCK)
        start, self._used = self._used, min(self._used + most, BLOCK)
        return np.ascontiguousarray(self._draws[:, start : self._used])
