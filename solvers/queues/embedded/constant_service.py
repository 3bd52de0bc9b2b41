"""M/D/c, seen once in every service time.

The line then follows Lindley's recursion Q' = max(Q + A - c, 0), with A Poisson. Its generating
function is a Wiener-Hopf factor of 1 - E[z^(A - c)], which a Fourier transform of the logarithm
separates without finding the c roots. The circle runs through the saddle point, so that a small
chance of waiting keeps its digits, and some multiple of sqrt(c) points is enough at any load.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, optimize, special

from solvers.method import Extra, Method, Solution
from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import poisson
from solvers.queues.means import lossless_means
from solvers.queues.percentiles import Delay, delay_measures, evaluations
from solvers.queues.tangent import above_tangent
from solvers.work import Progress

_MOST_SERVERS = 10**8
# Below this share of the first, a coefficient is better continued geometrically than computed.
_NOISE = 1e-9


class _Line(NamedTuple):
    """The number waiting. Past `chances`, each probability is exp(-decay) of the one before."""

    chances: Floats
    decay: float

    @property
    def _beyond(self) -> float:
        return float(self.chances[-1]) * math.exp(-self.decay) / -math.expm1(-self.decay)

    @property
    def mean(self) -> float:
        last = len(self.chances) - 1
        head = float(np.arange(last + 1) @ self.chances)
        return head + self._beyond * (last - 1 / math.expm1(-self.decay))

    def first(self, count: int) -> Floats:
        return self._continued(self.chances, np.arange(count, dtype=float))

    def at_least(self, lengths: Floats) -> Floats:
        tails = np.cumsum(np.append(self.chances, self._beyond)[::-1])[::-1]
        return self._continued(tails, np.maximum(lengths, 0))

    def _continued(self, values: Floats, places: Floats) -> Floats:
        known = np.minimum(places, len(values) - 1)
        return values[known.astype(int)] * np.exp(self.decay * (known - places))


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    servers, load, service = int(queue.servers), queue.offered_load, queue.service.mean
    line = _line(servers, load, queue.spare_servers)

    def wait_longer(time: float) -> float:
        """Franx: the line, with those who arrive in the rest of a period, fills every round."""
        rounds, part = divmod(min(time / service, 1e100), 1)
        first, arrivals = _poisson(load * (1 - part))
        needed = np.subtract((rounds + 1) * servers - first, np.arange(len(arrivals)))
        return float(np.dot(arrivals, line.at_least(needed)))

    def response_longer(time: float) -> float:
        return wait_longer(time - service) if time >= service else 1.0

    mean_wait = line.mean / queue.arrivals.rate
    measures = lossless_means(queue, mean_wait=mean_wait, prob_wait=wait_longer(0.0))
    measures["prob_empty"] = float(line.chances[0]) * math.exp(-load)
    if request.state_probabilities:
        measures["state_probabilities"] = _present(line, load, request.state_probabilities).tolist()
    wait, response = Delay(wait_longer, mean_wait), Delay(response_longer, service + mean_wait)
    return Solution(measures | delay_measures(request, wait, response, progress))


def _line(servers: int, load: float, spare: float) -> _Line:
    saddle = math.log1p(spare / load)
    decay = _decay(saddle, spare / load)
    size = _points(servers)
    angles = 2 * math.pi * fft.fftfreq(size)
    depth = above_tangent(np.array(saddle))
    step = servers * (special.expm1(1j * angles) - 1j * angles - depth)
    heavy = saddle * math.sqrt(servers) < 0.5
    if heavy:
        # The roots at 1 and exp(decay) pinch the circle, so they are divided out.
        points = saddle + 1j * angles
        roots = np.log(-special.expm1(-points)) + np.log(-special.expm1(points - decay))
        logarithm = roots - np.log(-special.expm1(step))
    else:
        logarithm = -special.log1p(-np.exp(step))
    orders = np.arange(size)
    rising = np.where((orders > 0) & (orders < size // 2), fft.fft(logarithm).real / size, 0.0)
    tilted = fft.irfft(special.expm1(fft.rfft(rising)), size)[: size // 4]
    tilted[0] = 1.0
    orders = orders[: len(tilted)]
    if heavy:
        growth = np.exp((decay - saddle) * orders[: size // 8])
        tilted = np.cumsum(tilted[: len(growth)] * growth) / growth
    kept = np.append(tilted > _NOISE * tilted[1], False)
    kept[:2] = True
    count = int(kept.argmin())
    line = _Line(tilted[:count] * np.exp(-saddle * orders[:count]), decay)
    return _Line(line.chances / line.at_least(np.zeros(1))[0], decay)


def _decay(saddle: float, spare_per_load: float) -> float:
    """The logarithm of the real root above 1 of z^c = E[z^A]."""

    def excess(decay: float) -> float:
        return decay + math.log(special.gammainc(2, decay) / decay / spare_per_load)

    return optimize.brentq(excess, 0.9 * saddle, 2.1 * saddle, xtol=1e-300, rtol=1e-15)


def _points(servers: int) -> int:
    return fft.next_fast_len(256 + int(160 * math.sqrt(servers)))


def _poisson(mean: float) -> tuple[int, Floats]:
    """The least count that has any probability, and the probabilities from there on."""
    first = max(0, int(mean - poisson.reach(mean)))
    return first, poisson.terms(first, int(mean + poisson.reach(mean)), mean)


def _present(line: _Line, load: float, count: int) -> Floats:
    """Those present were waiting one service time ago, or have come since."""
    first, arrivals = _poisson(load)
    found = np.zeros(count)
    if count > first:
        found[first:] = np.convolve(line.first(count - first), arrivals)[: count - first]
    return found


def _cost(queue: Queue, request: SolveRequest) -> float:
    if queue.server_count > _MOST_SERVERS:
        raise TooLarge(f"It takes at most {_MOST_SERVERS:,} servers.", pointer="/model/servers")
    points, states = _points(int(queue.servers)), request.state_probabilities
    tails = 2 * evaluations(request) * (5e-5 + 1.5e-8 * points)
    return 3e-4 + 4e-7 * points + tails + states * (1e-7 + 2e-10 * points)


def _objection(queue: Queue) -> str | None:
    return "it needs a constant service time" if queue.service.scv else None


CROMMELIN = Method(
    name="crommelin",
    accuracy="exact",
    kind=Queue,
    needs="Poisson arrivals, constant service and a count of servers (M/D/c)",
    gives="means, state probabilities, and the distributions of wait and response time",
    literature="Crommelin (1932); Pollaczek (1930); the wait after Franx (2001)",
    covers=frozenset({Feature.SEVERAL_SERVERS, Feature.GENERAL_SERVICE}),
    objection=_objection,
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS, Extra.STATE_PROBABILITIES}),
    cost=_cost,
    solve=_solve,
)
