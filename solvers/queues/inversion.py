"""Tails from Laplace transforms, and probabilities from generating functions.

Both use the trapezoidal rule on a contour (Abate and Whitt, 1992). The Fourier series of a tail is
summed through a smooth filter, a wide form of Euler's summation, and doubled until it settles.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import fft, special

from solvers.method import Solution
from solvers.model.distributions.exponentials import Numbers
from solvers.model.fields import Floats
from solvers.model.result import Measures
from solvers.queues.percentiles import Delay

Transform = Callable[[Numbers], Numbers]
Source = TypeVar("Source")

# The absolute error up to which a tail counts as exact.
TOLERANCE = 1e-6
# A probability below this has lost digits to the rounding of an inversion.
FAINT = 1e-9
# About how many points of its transform a tail takes, for estimates of cost.
SMOOTH_POINTS, KINKED_POINTS = 256, 4096

# The series has a period of 4 t. Aliasing adds exp(-28), and rounding grows by exp(28 / 4).
_DAMPING = 7.0
_MOST_POINTS = 1 << 19
# After so many of its periods, a ripple has died away.
_MOST_RIPPLES = 1024


class Estimate(NamedTuple):
    value: float
    error: float
    """Absolute."""


def invert(
    transform: Transform, time: float, *, detail: float = math.inf, most_points: int = _MOST_POINTS
) -> Estimate:
    """f(time), for time > 0, from the Laplace transform of a continuous f no larger than 1.

    `transform` gets a flat array with Re s > 0 and Im s > 0. Kinks cost more points. Jumps must be
    taken out first: at one, the series settles on the midpoint. `detail` is the spacing of any
    lasting ripple in f, such as a constant service time, which a short series would pass over.
    """
    count = SMOOTH_POINTS
    ripples = time / detail
    while ripples < _MOST_RIPPLES and count < min(16 * ripples, most_points):
        count *= 2
    terms = np.empty(0)
    while True:
        angles = (np.arange(len(terms), count) + 0.5) * (math.pi / 2)
        values = transform((_DAMPING + 1j * angles) / time) / time
        phases = np.resize(np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]), len(angles))
        terms = np.append(terms, (values * phases).real * (math.exp(_DAMPING) / math.sqrt(8)))
        estimate = _limit(terms)
        # The longer the series, the less is asked of it.
        if estimate.error <= min(1e-15 * count**2, TOLERANCE / 3) or count >= most_points:
            return estimate
        count *= 2


def _limit(terms: Floats) -> Estimate:
    """The sum of the series, judged by the sums of its shorter parts."""
    lengths = [len(terms) * eighths // 8 for eighths in (8, 6, 4, 3, 2)]
    sums = np.array([terms[:length] @ _filter(length) for length in lengths])
    plain = Estimate(float(sums[0]), 2 * float(np.abs(sums[1:3] - sums[0]).max()))
    # On a kink the error falls as 1 / length, which Richardson's extrapolation removes.
    limits = 2 * sums[:3] - sums[2:]
    # A kink just beside the time leaves an error of the geometric mean of the two spreads.
    spread = float(np.abs(limits[1:] - limits[0]).max())
    on_kink = Estimate(float(limits[0]), 4 * math.sqrt(spread * plain.error))
    return on_kink if on_kink.error < plain.error else plain


@functools.cache
def _filter(length: int) -> Floats:
    return special.erfc(11 * ((np.arange(length) + 0.5) / length - 0.5)) / 2


@dataclass
class InvertedTail:
    """P(a time > t), from its transform. It remembers its errors, for `note_errors`."""

    transform: Transform
    """The Laplace transform of the tail less `known`. For a whole tail, (1 - E[exp(-s T)]) / s."""
    at_zero: float
    """P(the time > 0)."""
    scale: float
    """A typical time, such as the mean."""
    known: Callable[[float], float] | None = None
    """A part of the tail that is computed directly. It must hold every jump after 0."""
    detail: float = math.inf
    """As for `invert`."""
    point_cost: float = 1e-6
    """Seconds that `transform` takes for each point. It bounds the series."""
    least_error: float = 0.0
    """An error that the series cannot see, such as that of jumps missing from `known`."""
    _found: dict[float, Estimate] = field(default_factory=dict, init=False)

    def __call__(self, time: float) -> float:
        if time < 1e-200 * self.scale or not time:
            return self.at_zero
        if time not in self._found:
            most = min(_MOST_POINTS, max(KINKED_POINTS, int(1 / self.point_cost)))
            most = KINKED_POINTS if self.least_error > TOLERANCE else most
            value, error = invert(self.transform, time, detail=self.detail, most_points=most)
            value += self.known(time) if self.known else 0.0
            error = max(error, self.least_error, -value, value - self.at_zero)
            self._found[time] = Estimate(min(max(value, 0.0), self.at_zero), error)
        return self._found[time].value

    @property
    def delay(self) -> Delay:
        return Delay(longer=self, scale=self.scale)

    def estimates(self, times: Iterable[float]) -> list[Estimate]:
        """Of the evaluations so far, the nearest to each time above 0."""
        found = self._found
        return [
            found.get(time) or found[min(found, key=lambda other: abs(other - time))]
            for time in times
            if time and found
        ]


def note_errors(
    solution: Solution, wait: InvertedTail | None, response: InvertedTail | None
) -> None:
    """Warn of the points in `solution.system` that fall short, and mark it approximate."""
    for name, tail, times in points_of(solution.system, wait, response):
        if tail:
            note_estimates(solution, name, tail.estimates(times))


def points_of(
    measures: Measures, wait: Source, response: Source
) -> Iterator[tuple[str, Source, list[float]]]:
    """Each measure of a delay, whichever of the two it comes from, and the times that it holds."""
    for name, source, points in (
        ("wait_percentiles", wait, measures.get("wait_percentiles", [])),
        ("wait_tail", wait, measures.get("wait_tail", [])),
        ("response_time_percentiles", response, measures.get("response_time_percentiles", [])),
        ("response_time_tail", response, measures.get("response_time_tail", [])),
    ):
        yield name, source, [point["time"] for point in points]


def note_estimates(solution: Solution, name: str, estimates: list[Estimate]) -> None:
    """Like `note_errors` for one measure, wherever it stands in the solution."""
    worst = max((estimate.error for estimate in estimates), default=0.0)
    if worst > TOLERANCE:
        solution.accuracy = "approximate"
        solution.warnings.append(
            f"`{name}` is approximate: it comes from an inverted transform, whose probabilities "
            f"may be off by {worst:.1g} here."
        )
    elif any(estimate.value < max(FAINT, 100 * estimate.error) for estimate in estimates):
        if name.endswith("percentiles"):
            solution.accuracy = "approximate"
        solution.warnings.append(
            f"`{name}` reaches probabilities so small that they have few right digits or none: "
            f"they come from an inverted transform, right to about {max(worst, 1e-12):.0e}."
        )


def coefficients(generating_function: Transform, count: int) -> Floats:
    """The first coefficients of a power series, each from 0 to 1, to about 1e-14 absolutely.

    The function gets about 4 times `count` points inside the unit circle.
    """
    size = 2 * fft.next_fast_len(4 * max(count, 8), real=True)
    log_radius = -34 / size
    points = np.exp(log_radius - 2j * math.pi / size * np.arange(size // 2 + 1))
    damped = fft.irfft(generating_function(points), size)[:count]
    return np.maximum(damped * np.exp(-log_radius * np.arange(count)), 0)
