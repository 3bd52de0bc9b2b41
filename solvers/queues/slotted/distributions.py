"""The distributions of Geo[X]/G/1: delays in whole slots, and the number present."""

import math
from collections.abc import Callable

import numpy as np

from solvers.model.distributions import Distribution, Geometric
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.model.result import Measures, Percentile, TailPoint
from solvers.queues.sequences import padded
from solvers.queues.slotted.moments import batch_size, delay_spreads
from solvers.queues.slotted.series import UNDERFLOW, Count, Counts

MOST_SLOTS = 5_000_000
# A tail that misses its target by this share has reached it, but for rounding.
_ROUNDING = 1e-13
# A tail this small is as good as 0 from there on. It lies above the terms that series drop.
_VANISHED = 1e10 * UNDERFLOW
_DEPTH = -math.log(UNDERFLOW)
# What a call and an entry of its result cost, in products.
_CALL, _ENTRY = 150_000, 120

Spend = Callable[[int], None]


def state_probabilities(queue: Queue, count: int, spend: Spend) -> Floats:
    """Inside a slot, where early and late arrivals give the same number."""
    counts, size, chance = Counts(count + 1, spend), batch_size(queue), queue.arrivals.rate
    batch = counts.of(size)
    per_slot = Count(
        np.append(queue.arrivals.scv, chance * batch.chances[1:]), chance * batch.longer
    )
    term = counts.plus(counts.position_in(size), counts.sum_before(queue.service, per_slot))
    present = counts.plus(_backlog(queue, counts, term), counts.sum_over(queue.service, per_slot))
    return padded(present.chances, count)


def state_products(queue: Queue, count: int) -> float:
    """About how many products `state_probabilities` takes."""
    size = batch_size(queue)
    _require_few(_terms(queue.service), "A service", "/model/service")
    batch, term = min(count, _reach(size)), min(count, _reach_of_sum(queue.service, size))
    length = min(count, term + _DEPTH * term / queue.spare_servers)
    return 4 * _terms(queue.service) * _products(term, batch) + 6 * _products(length, term)


def delay_measures(queue: Queue, request: SolveRequest, spend: Spend) -> Measures:
    length = _likely_length(queue, request)
    wait, response = _delays(queue, Counts(length, spend))
    while not _reaches(response, length, request):
        _require_few(length + 1, "A tail", "/thresholds" if request.thresholds else "/percentiles")
        length = min(2 * length, MOST_SLOTS)
        wait, response = _delays(queue, Counts(length, spend))
    found: Measures = {}
    if request.percentiles:
        found["wait_percentiles"] = _percentiles(wait, request.percentiles)
        found["response_time_percentiles"] = _percentiles(response, request.percentiles)
    if request.thresholds:
        found["wait_tail"] = _tail(wait, request.thresholds)
        found["response_time_tail"] = _tail(response, request.thresholds)
    return found


def delay_products(queue: Queue, request: SolveRequest) -> float:
    """About how many products `delay_measures` takes."""
    size, length = batch_size(queue), _likely_length(queue, request)
    _require_few(_terms(size), "A batch", "/model/batch/size")
    service = min(length, _reach(queue.service))
    term = min(length, _reach_of_sum(size, queue.service))
    own_batch = 2 * _terms(size) * _products(term, service) if queue.batch else 0
    return own_batch + 7 * _products(length, term) + 40 * _CALL


def _backlog(queue: Queue, counts: Counts, term: Count) -> Count:
    return counts.geometric_sum(term, stop=queue.spare_servers, go_on=queue.offered_load)


def _delays(queue: Queue, counts: Counts) -> tuple[Count, Count]:
    service = counts.of(queue.service)
    own_batch = counts.sum_before(batch_size(queue), service)
    term = counts.plus(counts.position_in(queue.service), own_batch)
    wait = counts.plus(_backlog(queue, counts, term), own_batch)
    return wait, counts.plus(wait, service)


def _likely_length(queue: Queue, request: SolveRequest) -> int:
    """The slots to look at, if the tail falls off as its first two moments suggest."""
    _, response = delay_spreads(queue)
    scale = max(response.variance / response.mean, math.sqrt(response.variance))
    latest = 0.0
    if request.thresholds:
        latest = min(max(request.thresholds), response.mean + 1.2 * _DEPTH * scale)
        _require_few(latest + 2, "A tail", "/thresholds")
    if request.percentiles:
        latest = max(latest, response.mean - 1.2 * scale * math.log(_share_beyond(request)))
        _require_few(latest + 2, "A percentile", "/percentiles")
    return int(latest) + 2


def _share_beyond(request: SolveRequest) -> float:
    return (100 - max(request.percentiles)) / 100


def _reaches(response: Count, length: int, request: SolveRequest) -> bool:
    last = _longer(response, length - 1)
    if request.percentiles and last > _share_beyond(request):
        return False
    return last < _VANISHED or max(request.thresholds, default=0.0) < length


def _longer(delay: Count, time: float) -> float:
    return float(delay.longer[int(time)]) if time < len(delay.longer) else 0.0


def _tail(delay: Count, times: list[float]) -> list[TailPoint]:
    return [{"time": time, "probability": _longer(delay, time)} for time in times]


def _percentiles(delay: Count, percents: list[float]) -> list[Percentile]:
    within, rising = np.cumsum(delay.chances), -delay.longer

    def slots(percent: float) -> float:
        if percent < 50:
            return float(np.searchsorted(within, percent / 100 * (1 - _ROUNDING)))
        return float(np.searchsorted(rising, (percent - 100) / 100 * (1 + _ROUNDING)))

    return [{"percent": percent, "time": slots(percent)} for percent in percents]


def _terms(size: Distribution) -> float:
    """The steps that a sum over so many counts takes."""
    return 1 if isinstance(size, Geometric) else size.support[1]


def _reach(size: Distribution) -> float:
    """The greatest value whose chance does not underflow."""
    return _DEPTH * size.mean if math.isinf(size.support[1]) else size.support[1]


def _reach_of_sum(size: Distribution, each: Distribution) -> float:
    return min(_reach(size) * _reach(each), _reach(size) * each.mean + _reach(each) * size.mean)


def _products(first: float, second: float) -> float:
    return _CALL + first * (second + _ENTRY)


def _require_few(count: float, subject: str, pointer: str) -> None:
    if count > MOST_SLOTS:
        raise TooLarge(
            f"{subject} spans more than {MOST_SLOTS:,} steps, which is the limit for distributions "
            "in slotted time. Ask for the means alone, or leave `slotted` out: on this scale "
            "continuous time is all but the same.",
            pointer=pointer,
        )
