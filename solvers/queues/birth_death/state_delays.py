"""Wait and response time at a birth-death station, from the line that a joining customer finds."""

import math

import numpy as np
from scipy.special import digamma, gammaln

from solvers.model.distributions import Distribution
from solvers.model.fields import Floats
from solvers.queues.birth_death import delays, geometric, long_line
from solvers.queues.birth_death.long_run import LongRun, Stretch
from solvers.queues.birth_death.offered_wait import Density, OfferedWait
from solvers.queues.percentiles import NO_DELAY, Delay, exponential_delay

# With patience, longer lines would leave rounding errors above 1e-9 in the offered wait.
LONGEST_IMPATIENT_LINE = 50_000


def delays_of(run: LongRun, found: Floats) -> tuple[Delay | None, Delay | None]:
    """`found` holds the chances that a joining customer finds each entry of `run.shares()`."""
    rates, window = run.rates, run.window
    own_rate, departures = rates.own_rate(), rates.departure_rate()
    servers = int(min(rates.servers, window.last + 1))
    free = max(servers - window.first, 0)
    at_once, chances = float(found[:free].sum()), found[free : window.size]
    if not chances.any():
        return NO_DELAY, exponential_delay(own_rate) if own_rate else None
    if departures is None:
        return None, None
    shortest, rate = window.first + free - servers, departures / servers
    if rates.patience:
        if shortest + len(chances) > LONGEST_IMPATIENT_LINE:
            return None, None
        offered = _offered_wait(departures, rates.patience, shortest, chances)
        wait, response = offered.delays(rate, float(chances.sum()), at_once)
    elif run.stretch:
        wait, response = _with_stretch(servers, rate, at_once, shortest, chances, run.stretch)
    else:
        wait, response = delays.with_stages(servers, rate, at_once, shortest + 1, chances)
    return wait, response if own_rate else None


def cost(run: LongRun, evaluations: int) -> float:
    most = int(max(run.window.last - run.rates.servers, 0))
    count = min(run.window.size, most)
    if run.rates.patience:
        if most > LONGEST_IMPATIENT_LINE:
            return 0.0
        nodes = 3000 + 60 * math.sqrt(most) + 100 * evaluations
        return 4e-3 + 6e-4 * evaluations + 1.5e-8 * nodes * (count + 20)
    # Where the likeliest state has a free server, most percentiles of the wait are 0 at once.
    share = 0.65 if run.window.mode < run.rates.servers else 1
    seconds = share * delays.stages_cost(count, most, evaluations)
    if run.stretch and run.stretch.length < math.inf:
        seconds += 2 * evaluations * long_line.SECONDS_PER_EVALUATION
    return seconds


def served_waits(departures: float, patience_rate: float, waiting: Floats) -> tuple[Floats, Floats]:
    """For successive lengths of the line: the chance of service, and the mean wait if so."""
    leaving = departures + patience_rate * (waiting + 1)
    before = _time_to_clear(departures + patience_rate, patience_rate, int(waiting[0]))
    return departures / leaving, before + np.cumsum(1 / leaving)


def _time_to_clear(rate: float, step: float, count: int) -> float:
    """The sum of 1 / (rate + i step) over i < count. Euler-Maclaurin where digamma cancels."""
    start = rate / step
    if start < 1e4:
        return float(digamma(start + count) - digamma(start)) / step
    end = start + count
    ends = count / start / end * (1 / 2 + (1 / start + 1 / end) / 12)
    return (math.log1p(count / start) + ends) / step


def _offered_wait(
    departures: float, patience: Distribution, shortest: int, chances: Floats
) -> OfferedWait:
    """Behind n others, it is a sum of n + 1 exponential times whose rates rise evenly."""
    lengths = shortest + np.flatnonzero(chances)
    steps = np.log1p(np.arange(lengths[-1] + 1) * patience.rate / departures)
    rising = np.cumsum(steps, dtype=np.longdouble).astype(float)[lengths]
    weights = np.log(chances[lengths - shortest]) - math.log(chances.sum())
    weights += rising - gammaln(lengths + 1)

    def log_density(times: Floats) -> Floats:
        ahead = departures * patience.limited_mean(times)
        logs = np.empty_like(times)
        for start in range(0, len(times), 64):
            terms = weights + lengths * np.log(ahead[start : start + 64, None] + 1e-300)
            top = terms.max(axis=1)
            scaled = np.exp(np.maximum(terms - top[:, None], -50))
            logs[start : start + 64] = top + np.log(scaled.sum(axis=1))
        return logs - departures * times

    # Edges a few deviations apart: at the mean waits behind 0, 4, 16, 36, ... others.
    root = math.sqrt(lengths[-1])
    means = np.cumsum(1 / (departures + patience.rate * np.arange(int((root + 32) ** 2))))
    edges = means[np.arange(0, int(root) + 31, 2) ** 2]
    edges = np.concatenate([[0.0], edges, edges[-1] + 4.0 ** np.arange(6) / departures])
    noise = 1e-16 * float(abs(weights).max())
    return OfferedWait(Density(log_density, 0.0, edges, noise), patience)


def _with_stretch(
    servers: int, rate: float, at_once: float, shortest: int, chances: Floats, stretch: Stretch
) -> delays.Delays:
    """The line is geometric from no one waiting, but for a correction to its first lengths."""
    start, length, decay = stretch
    listed = start - servers
    height = float(chances[-1]) / geometric.total(abs(decay), length) / math.exp(min(decay, 0.0))
    extended = height * np.exp(stretch.log_heights(np.arange(-listed, 1.0)))
    if length == math.inf:
        share = float(chances[-1] + extended[:-1].sum())
        wait_rate = -servers * rate * math.expm1(-decay)
        line = delays.with_exponential_wait(rate, wait_rate, share, at_once)
    else:
        height = max(height, float(extended[0]))
        room = listed + int(length)
        line = long_line.LongLine(servers, rate, room, decay, at_once, height).delays()
    if not listed:
        return line
    actual = delays.with_stages(servers, rate, 0.0, shortest + 1, np.append(chances[:-1], 0.0))
    surplus = delays.with_stages(servers, rate, 0.0, 1, extended[:-1])

    def corrected(whole: Delay, more: Delay, less: Delay) -> Delay:
        return Delay(lambda at: whole.longer(at) + more.longer(at) - less.longer(at), whole.scale)

    return corrected(line[0], actual[0], surplus[0]), corrected(line[1], actual[1], surplus[1])
