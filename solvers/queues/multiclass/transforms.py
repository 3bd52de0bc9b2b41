"""The Laplace transforms of a class's wait and response time.

Each delay is the time until a customer first starts, plus what follows that start.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model.distributions import Distribution
from solvers.model.distributions.expectation import expect
from solvers.model.distributions.exponentials import Numbers
from solvers.model.fields import Floats
from solvers.model.multiclass import Stream
from solvers.queues.mg1.busy_period import cycle_exponent
from solvers.queues.multiclass.levels import Flow, Level, offered, work_moment


class Transforms(NamedTuple):
    wait: Callable[[Numbers], Numbers]
    response: Callable[[Numbers], Numbers]


def single_server(
    service: Distribution, level: Level, blockers: Sequence[Flow], preemptive: bool
) -> Transforms:
    """After Kesten and Runnenburg without preemption, and Miller with it."""
    higher, ahead = offered(level.higher), offered(level.higher + level.streams)
    idle = max(0.0, 1 - level.load_through - work_moment(blockers, 1))

    def delay(s: Numbers, *, with_service: bool) -> Numbers:
        exponent = _exponent(higher, s)
        start = (idle + _work(blockers, exponent)) / (1 - _work(ahead, exponent))
        if not (preemptive and higher):
            return start * service.transform(s) if with_service else start
        return start * service.transform(exponent if with_service else _added(exponent, s))

    return _both(delay)


def common_rate(service: Distribution, level: Level, prob_wait: float) -> Transforms:
    """Of a class that is never preempted, on servers with one exponential service time."""
    departures, above = level.servers * service.rate, level.rate_above
    spare = (level.servers - level.load_through) * service.rate
    least, most = (departures**0.5 - above**0.5) ** 2, (departures**0.5 + above**0.5) ** 2

    def delay(s: Numbers, *, with_service: bool) -> Numbers:
        root = np.sqrt(s + least) * np.sqrt(s + most)
        busy_period = 2 * departures / (departures + above + s + root)
        start = 1 - prob_wait + prob_wait * spare / (spare + s + above * (1 - busy_period))
        return start * service.transform(s) if with_service else start

    return _both(delay)


def restarted(service: Distribution, level: Level, idle: float) -> Transforms:
    """Of the second priority, whose services start again. `idle` is the chance of no wait."""
    higher, rate = offered(level.higher), level.rate_above

    def delay(s: Numbers, *, with_service: bool) -> Numbers:
        exponent = _exponent(higher, s)

        def unfinished(stream: Stream) -> Numbers:
            return stream.arrival_rate * (1 - _completion(stream.service, rate, s, exponent))

        start = idle * exponent / (s - sum(map(unfinished, level.streams)))
        if with_service:
            return start * _completion(service, rate, s, exponent)
        ending = _added(exponent, s) / rate

        def interruptions(times: Floats, endings: Numbers) -> Numbers:
            clear = np.exp(-rate * times)[:, None]
            return clear / (clear - np.expm1(-rate * times)[:, None] * endings)

        return start * _expect_each(service, interruptions, ending)

    return _both(delay)


def _completion(service: Distribution, rate: float, s: Numbers, exponent: Numbers) -> Numbers:
    """Gaver's completion time: by a geometric series far from 0, where its integrand oscillates."""
    shifted = s + rate
    ratio = 1 - shifted / exponent
    near = np.abs(ratio) > 0.5
    found = np.zeros_like(s)

    def given_length(times: Floats, places: NDArray[np.intp]) -> Numbers:
        clear = np.exp(-np.outer(times, shifted[places]))
        return clear / (1 - ratio[places] * clear)

    if near.any():
        found[near] = _expect_each(service, given_length, np.flatnonzero(near))
    pending, weights, attempts = np.flatnonzero(~near), np.ones_like(s), 1
    while len(pending):
        found[pending] += weights[pending] * service.transform(attempts * shifted[pending])
        weights[pending] *= ratio[pending]
        pending, attempts = pending[np.abs(weights[pending]) > 1e-16], attempts + 1
    return found * shifted / exponent


def _expect_each(
    service: Distribution, function: Callable[[Floats, Any], Numbers], points: NDArray[Any]
) -> Numbers:
    """A mean for each point, a few hundred at a time so that memory stays small."""

    def means(part: NDArray[Any]) -> Numbers:
        return expect(service, lambda times: function(times, part))

    return np.concatenate([means(part) for part in np.array_split(points, 1 + len(points) // 300)])


def _both(delay: Callable[..., Numbers]) -> Transforms:
    return Transforms(*(functools.partial(delay, with_service=flag) for flag in (False, True)))


def _work(flows: Sequence[Flow], s: Numbers) -> Numbers:
    parts = (rate * stream.service.survival_transform(s) for stream, rate in flows)
    return sum(parts, start=np.zeros_like(s))


def _exponent(higher: Sequence[Flow], s: Numbers) -> Numbers:
    """Where to take the transform of some work, for that of the busy period that it starts."""
    if not higher:
        return s
    rate = sum(flow.rate for flow in higher)
    return cycle_exponent(rate, lambda point: _work(higher, point) / rate, s)


def _added(exponent: Numbers, s: Numbers) -> Numbers:
    """The difference, which rounding must not take out of the right half-plane."""
    added = exponent - s
    return np.maximum(added.real, 0) + 1j * added.imag
