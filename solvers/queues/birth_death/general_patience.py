"""M/M/c+G, with or without a finite buffer.

The offered wait is x, with n waiting, with a density in proportion to
(arrival rate * E[min(patience, x)])^n / n! * exp(-x * servers * service rate).
That is log-concave in x, and so is its sum over the lengths that admit a customer.
"""

import math
import sys
from collections.abc import Callable

import numpy as np
from scipy.special import gammaincc, xlogy

from solvers.method import Solution
from solvers.model.distributions import Distribution, Weibull
from solvers.model.distributions.gamma import GammaFamily
from solvers.model.distributions.phases import Phased
from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.model.request import SolveRequest
from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.abandonment import ImpatientQueue
from solvers.queues.birth_death.erlang import log_odds_of_free_server
from solvers.queues.birth_death.offered_wait import OfferedWait, OfTimes, around_peak
from solvers.queues.birth_death.window import DEPTH
from solvers.queues.percentiles import evaluations
from solvers.work import Progress

_EXACT, _TINY = 1e-8, 1e-280
_MOST_VALUES = 100_000


def solve(model: Queue, request: SolveRequest, progress: Progress) -> Solution:
    room = math.inf if model.capacity is None else model.capacity - int(model.server_count)
    offered, log_peak = tabulate(model, _fewer_than(room))
    log_full = -math.inf if room == math.inf else _line_weight(model, int(room))
    queue = ImpatientQueue(model, offered, log_peak, log_full)

    def line_weights(count: int) -> Floats:
        weights, count = [0.0], int(min(count, room + 1))
        while len(weights) < count and weights[-1] > min(queue.log_total - DEPTH, 0.0) - 1:
            progress(len(weights) / count)
            weights.append(_line_weight(model, len(weights)))
        return np.array(weights)

    solution = Solution(queue.measures(request, line_weights, progress))
    if (noise := offered.density.noise) > _EXACT:
        solution.accuracy = "approximate"
        solution.warnings.append(
            f"So many customers are served during one wait that rounding may leave a relative "
            f"error of {noise:.0e} in each measure."
        )
    return solution


def cost(model: Queue, request: SolveRequest) -> float:
    assert model.patience
    lengths = min(request.state_probabilities, model.capacity or math.inf) - model.server_count
    impatient = model.arrivals.rate * model.patience.mean
    lengths = min(lengths, impatient + 40 * math.sqrt(impatient) + 200)
    if (values := len(model.patience.atoms[0])) > _MOST_VALUES:
        raise TooLarge(
            f"The patience takes {values:,} values, and the limit is {_MOST_VALUES:,}. Round them, "
            "or give a continuous distribution.",
            pointer="/model/patience",
        )
    integrals = (1 if model.capacity is None else 2.5) + max(lengths, 0)
    return (
        _integral_cost(model.patience)
        * (1 + values / 300)
        * (integrals + 0.13 * evaluations(request))
    )


def _integral_cost(patience: Distribution) -> float:
    """The tail of a time is a matrix exponential, an incomplete gamma function, or a formula."""
    if isinstance(patience, Phased):
        return 2e-2
    return 5e-3 if isinstance(patience, GammaFamily | Weibull) and patience.scv else 1.5e-3


def _exactly(waiting: int) -> OfTimes:
    return lambda means: xlogy(waiting, means) - math.lgamma(waiting + 1)


def _fewer_than(room: float) -> OfTimes:
    """The logarithm of the sum of mean^n / n! over n < room."""

    def log_sum(mean: float) -> float:
        last = room * math.log(mean) - math.lgamma(room + 1)
        return last + log_odds_of_free_server(int(room), mean, room - mean)

    def log_sums(means: Floats) -> Floats:
        logs, cut = means.copy(), means + 10 * np.sqrt(means) + 40 > room
        shares = gammaincc(room, means[cut]) if room < poisson.LARGE else np.zeros(cut.sum())
        logs[cut] += np.log(np.maximum(shares, _TINY))
        cut[cut] = shares < _TINY
        logs[cut] = [log_sum(mean) for mean in means[cut].tolist()]
        return logs

    return log_sums


def _line_weight(model: Queue, waiting: int) -> float:
    offered, log_peak = tabulate(model, _exactly(waiting))
    return log_peak + math.log(model.server_count * model.service.rate * offered.total)


def tabulate(model: Queue, log_lengths: OfTimes) -> tuple[OfferedWait, float]:
    """The offered wait over some lengths of the line, and the log of its density's peak."""
    patience, departures = model.patience, model.server_count * model.service.rate
    assert patience

    def log_density(times: Floats) -> Floats:
        ahead = model.arrivals.rate * patience.limited_mean(np.maximum(times, 0))
        return log_lengths(ahead) - departures * times

    origin, log_peak = _peak(log_density, 1 / departures)
    density = around_peak(
        lambda offsets: log_density(origin + offsets) - log_peak, origin, 0.25 / departures
    )
    reach = density.edges[log_density(origin + density.edges) > log_peak - 40][-1]
    noise = 4 * sys.float_info.epsilon * (abs(log_peak) + departures * (origin + reach))
    return OfferedWait(density._replace(noise=noise), patience), log_peak


def _peak(concave: Callable[[Floats], Floats], scale: float) -> tuple[float, float]:
    """A time at which a concave function is within about 0.1 of its greatest, and its value."""
    times = np.append(0.0, scale * 2.0 ** np.arange(-4, 120))
    for _ in range(16):
        values = concave(times)
        best = int(values.argmax())
        before, after = max(best - 1, 0), min(best + 1, len(times) - 1)
        found = float(times[best]), float(values[best])
        if min(values[before], values[after]) > values[best] - 0.1:
            break
        times = np.linspace(times[before], times[after], 33)
    return found
