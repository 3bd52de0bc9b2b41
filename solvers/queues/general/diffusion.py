"""GI/G/c/K at any load, as an M/M/c/K whose customers come in other sizes.

This is a discrete form of Whitt's diffusion. While a server is free, the number present varies as
if customers were as large as the peakedness (Hayward); along a long line, as if they were as large
as the mean of the two scvs. Two blends are this module's own: a line that is short beside sqrt(c)
keeps the first size, and one that seldom fills takes the wait of a station with no limit.
"""

import math
from typing import NamedTuple

from scipy import special

from solvers.method import Extra, Method, Solution
from solvers.model.distributions.expectation import expect
from solvers.model.distributions.phases import Phased
from solvers.model.features import Feature
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death.erlang import log_odds_of_free_server
from solvers.queues.general.tails import Wait, tail_measures, tails_cost
from solvers.queues.general.whitt import nobody_waits, shared_cautions, unlimited_wait
from solvers.queues.means import lossy_means
from solvers.work import Progress

_LEAST_SIZE = 1e-9
# From so many servers on, rounding their number changes nothing that matters here.
_MANY = 1000
# Where fewer than this share are lost, the error can be a multiple.
_FEW_LOST = 0.05
_SELDOM_LOST = (
    "So small a loss can be off by far more than `typical_error`, and so can the wait where few "
    'wait or times are nearly constant. To check them, add "verify": true.'
)


class _Scaled(NamedTuple):
    """The birth-death process that stands for the station."""

    log_free: float
    """log of P(a server is free) / P(all are just busy)."""
    decay: float
    """Minus the logarithm of the load."""
    size: float
    """The customers that one waiting place of this process stands for."""
    places: float

    @property
    def log_line(self) -> float:
        """Like `log_free`, for the states in which an arrival waits."""
        if not self.places:
            return -math.inf
        return self._log_terms + max(0.0, -self.decay) * (self.places - 1)

    @property
    def log_odds_of_loss(self) -> float:
        if not self.places:
            return -self.log_free
        full_over_line = -self.decay * (self.places if self.decay > 0 else 1) - self._log_terms
        return full_over_line + special.log_expit(self.log_line - self.log_free)

    @property
    def _log_terms(self) -> float:
        """log of the sum over the line's states, as a multiple of the likeliest."""
        slope = abs(self.decay)
        return math.log(self.places * special.exprel(-self.places * slope) / special.exprel(-slope))


def _solve(queue: Queue, request: SolveRequest, progress: Progress) -> Solution:
    odds, wait = -math.inf, Wait(0.0, 0.0, 1.0)
    if not nobody_waits(queue):
        scaled = _scale(queue)
        odds, wait = scaled.log_odds_of_loss, _wait(queue, scaled)
    lost = float(special.expit(odds))
    admitted = min(float(special.expit(-odds)), queue.server_count / queue.offered_load)
    measures = lossy_means(
        queue, admitted=admitted, prob_loss=lost, mean_wait=wait.mean, prob_wait=wait.chance
    )
    cautions = [_SELDOM_LOST] * (lost < _FEW_LOST) + shared_cautions(queue, request)
    warnings = [] if nobody_waits(queue) else cautions
    return Solution(measures | tail_measures(queue, request, wait, progress), warnings=warnings)


def _scale(queue: Queue) -> _Scaled:
    servers, load = queue.server_count, queue.offered_load
    room, near = (queue.capacity or 0) - servers, math.sqrt(servers) / 2
    peakedness = max(_peakedness(queue), _LEAST_SIZE)
    variability = (queue.arrivals.scv + queue.service.scv) / 2
    size = (room * variability + near * peakedness) / (room + near)
    log_free = _log_free(servers / peakedness, load / peakedness)
    decay = (
        math.log1p(queue.spare_servers / load) if load < 2 * servers else math.log(servers / load)
    )
    return _Scaled(log_free, decay, size, room / size)


def _peakedness(queue: Queue) -> float:
    """Variance over mean of the number present at infinite servers, under a heavy load."""
    service, excess = queue.service, queue.arrivals.scv - 1
    if not excess:
        return 1.0
    return 1 + excess * float(expect(service, service.limited_mean)) / service.mean


def _log_free(servers: float, load: float) -> float:
    """The odds against Erlang's loss, for any real number of servers."""
    if servers > _MANY:
        whole = round(servers)
        load *= whole / servers
        return log_odds_of_free_server(whole, load, whole - load)
    if load < servers + 10 * math.sqrt(servers) + 100:
        log_term = servers * math.log(load) - load - math.lgamma(servers + 1)
        return math.log(special.gammaincc(servers, load)) - log_term
    # So far into overload, the start of Legendre's continued fraction is enough.
    excess = load - servers
    return math.log(servers / (excess + 1 + (servers - 1) / (excess + 3)))


def _wait(queue: Queue, scaled: _Scaled) -> Wait:
    if not scaled.places:
        return Wait(0.0, 0.0, 1.0)
    log_free, decay, size, places = scaled
    ahead, variance = _stages(decay, places)
    stage = size * queue.service.mean / queue.server_count
    chance = float(special.expit(scaled.log_line - log_free))
    scv = (variance + ahead * queue.service.scv / size) / ahead**2
    wait = Wait(chance, chance * ahead * stage, scv)
    if decay <= 0:
        return wait
    # The same process without a limit shows what the limit does to the better known wait.
    idle, unlimited = -math.expm1(-decay), unlimited_wait(queue)
    endless = float(special.expit(-math.log(idle) - log_free))
    kept = chance / endless if endless else 1.0
    weight = float(special.gammainc(2, places * decay))
    limited = Wait(unlimited.chance * kept, unlimited.mean * kept * ahead * idle, unlimited.scv)
    return Wait(*((1 - weight) * a + weight * b for a, b in zip(wait, limited, strict=True)))


def _stages(decay: float, places: float) -> tuple[float, float]:
    """Mean and variance of a geometric count from 1 that is cut off at `places`."""
    (mean, variance), (part, spread) = _cut_exponential(places * decay), _cut_exponential(decay)
    return 1 - part + places * mean, max(0.0, places**2 * variance - spread)


def _cut_exponential(rate: float) -> tuple[float, float]:
    """Mean and variance of the density on (0, 1) that is proportional to exp(-rate x)."""
    if abs(rate) < 1e-3:
        return 1 / 2 - rate / 12, 1 / 12
    beyond = 1 / math.expm1(min(rate, 700))
    return 1 / rate - beyond, 1 / rate**2 - beyond * (1 + beyond)


def _cost(queue: Queue, request: SolveRequest) -> float:
    """The peakedness is an integral over the service time, unless the arrivals' scv is 1."""
    seconds = 1e-4 + tails_cost(queue, request)
    if queue.arrivals.scv == 1:
        return seconds
    if queue.service.is_discrete:
        return seconds + 5e-5 + 5e-8 * len(queue.service.atoms[0])
    return seconds + (1.5e-2 if isinstance(queue.service, Phased) else 1.5e-3)


def _objection(queue: Queue) -> str | None:
    return None if queue.capacity else "it needs a `capacity`"


DIFFUSION = Method(
    name="finite_buffer_diffusion",
    accuracy="approximate",
    kind=Queue,
    needs="any arrivals and service, and a `capacity`, at any load (GI/G/c/K)",
    gives="means, the chances of loss and of waiting, and the distributions of wait and response",
    literature="adapted from Whitt (2004) and from Hayward's approximation (Fredericks 1980)",
    covers=frozenset(
        {
            Feature.SEVERAL_SERVERS,
            Feature.GENERAL_ARRIVALS,
            Feature.GENERAL_SERVICE,
            Feature.FINITE_BUFFER,
            Feature.NO_WAITING_ROOM,
        }
    ),
    objection=_objection,
    extras=frozenset({Extra.PERCENTILES, Extra.THRESHOLDS}),
    cost=_cost,
    solve=_solve,
)
