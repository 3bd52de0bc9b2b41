"""How long each count of arrivals lasts within a service or a vacation."""

import numpy as np
from scipy import linalg, special

from solvers.model.distributions import Distribution, Empirical
from solvers.model.distributions.exponentials import Numbers, in_blocks
from solvers.model.distributions.gamma import GammaFamily
from solvers.model.fields import Floats
from solvers.queues.inversion import coefficients
from solvers.queues.mg1.traffic import Traffic
from solvers.queues.sequences import padded, size_chances

_MOST_COMPOUNDED = 400
_MOST_PHASES = 200


def is_direct(traffic: Traffic, time: Distribution, count: int) -> bool:
    """Whether `stays_within` keeps the digits of small values."""
    if traffic.batched and count > _MOST_COMPOUNDED:
        return False
    return isinstance(time, GammaFamily | Empirical) or 0 < (time.phase_count or 0) <= _MOST_PHASES


def stays_within(traffic: Traffic, time: Distribution, count: int) -> Floats:
    """The mean part of `time` in which 0, 1, ... customers have arrived since its start."""
    if not is_direct(traffic, time, count):

        def generating(z: Numbers) -> Numbers:
            s = -np.log(z)
            unseen = traffic.size.survival_transform(s) * s
            return time.survival_transform(traffic.rate * unseen) / time.mean

        return time.mean * coefficients(generating, count)
    by_batches = _more_arrivals_than(traffic.rate, time, count) / traffic.rate
    if not traffic.batched:
        return by_batches
    sizes, stays = size_chances(traffic.size, count), np.zeros(count)
    for stay in by_batches[::-1]:
        stays = convolved(stays, sizes)
        stays[0] = stay
    return stays


def _more_arrivals_than(rate: float, time: Distribution, count: int) -> Floats:
    """P(more than k Poisson arrivals in the time), for k = 0, 1, ..."""
    needed = np.arange(1.0, count + 1)
    if time.is_discrete:
        values, chances = time.atoms
        return in_blocks(
            lambda part: special.gammainc(part[:, None], rate * values) @ chances,
            needed,
            len(values),
        )
    if isinstance(time, GammaFamily):
        odds = rate * time.mean * time.scv
        if odds > 1:
            return special.betaincc(time.shape, needed, 1 / (1 + odds))
        return special.betainc(needed, time.shape, odds / (1 + odds))
    alive, generator, _ = time.representation
    step = np.maximum(linalg.inv(np.eye(len(alive)) - generator / rate), 0)
    found = np.zeros(count)
    for arrivals in range(count):
        alive = alive @ step
        found[arrivals] = alive.sum()
        if found[arrivals] < 1e-300:
            break
    return found


def convolved(first: Floats, second: Floats) -> Floats:
    """The product of two power series, as long as the first."""
    return padded(np.convolve(significant(first), significant(second)), len(first))


def significant(series: Floats) -> Floats:
    """Without the end that has underflowed."""
    return series[: int(np.flatnonzero(series > 1e-300).max(initial=0)) + 1]
