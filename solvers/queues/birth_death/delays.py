"""Wait and response time at exponential servers, first come first served.

While every server is busy, departures are a Poisson stream. A customer waits for some number of
them, its stages, and its own service then ends at each later one with chance 1 / servers.
"""

import math

import numpy as np
from scipy.special import exprel, gammainc

from solvers.model.fields import Floats
from solvers.queues.birth_death import poisson
from solvers.queues.percentiles import NO_DELAY, Delay, exponential_delay

# Wait, then response time.
Delays = tuple[Delay, Delay]


def without_waiting(service_rate: float) -> Delays:
    return NO_DELAY, exponential_delay(service_rate)


def with_exponential_wait(
    service_rate: float, wait_rate: float, prob_wait: float, prob_no_wait: float
) -> Delays:
    """The delays of M/M/c. Nothing is divided by the difference of the rates, which may be 0."""
    slow, difference = min(service_rate, wait_rate), abs(service_rate - wait_rate)

    def longer(time: float) -> float:
        both = math.exp(-slow * time) * (1 + slow * time * float(exprel(-difference * time)))
        return prob_no_wait * math.exp(-service_rate * time) + prob_wait * both

    def within(time: float) -> float:
        scaled, lead = slow * time, difference * time
        gain = -math.expm1(-lead) - float(gammainc(2, lead)) / lead if lead else 0.0
        both = float(gammainc(2, scaled)) + scaled * math.exp(-scaled) * gain
        return prob_wait * both - prob_no_wait * math.expm1(-service_rate * time)

    response = Delay(longer, 1 / service_rate + prob_wait / wait_rate, within)
    return exponential_delay(wait_rate, prob_wait, prob_no_wait), response


def with_stages(
    servers: int, service_rate: float, prob_no_wait: float, fewest: int, chances: Floats
) -> Delays:
    """The delays of a customer who waits for `fewest` + i departures with chance `chances[i]`."""
    stages = _Stages(servers, service_rate, prob_no_wait, fewest, chances)
    typical_wait = (fewest + int(chances.argmax())) / (servers * service_rate)
    return (
        Delay(stages.wait_longer, typical_wait, stages.wait_within),
        Delay(stages.response_longer, typical_wait + 1 / service_rate, stages.response_within),
    )


def stages_cost(count: int, most: int, evaluations: int) -> float:
    """Seconds for `with_stages`, over `count` numbers of stages that end at `most`."""
    terms = min(count + _margin(most), 2 * poisson.reach(most))
    return 1e-4 + 8e-8 * count + 2 * evaluations * (3e-5 + 2.5e-8 * terms)


class _Stages:
    """Averages, over the number of departures by a time, where the customer then is.

    The arrays hold those chances for `first` to `last` departures. Before and after, the sums
    have closed forms.
    """

    def __init__(
        self, servers: int, service_rate: float, prob_no_wait: float, first: int, chances: Floats
    ) -> None:
        self.servers, self.service_rate, self.prob_no_wait = servers, service_rate, prob_no_wait
        chances = np.append(chances, np.zeros(_margin(first + len(chances))))
        self.first, self.last = first, first + len(chances) - 1
        self.log_stay = math.log1p(-1 / servers) if servers > 1 else -math.inf
        self.prob_wait = float(chances.sum())
        self.started = np.cumsum(chances)
        self.waiting = np.cumsum(chances[::-1])[::-1][1:]
        self.serving = _decaying_sums(chances, self.log_stay)
        self.present = self.waiting + self.serving[:-1]
        self.gone = np.append(0.0, np.cumsum(self.serving[:-1])) / servers

    def wait_longer(self, time: float) -> float:
        return self._before(time) + self._during(time, self.waiting)

    def wait_within(self, time: float) -> float:
        later = self.prob_wait * self._reaches_last(time)
        return self.prob_no_wait + self._during(time, self.started) + later

    def response_longer(self, time: float) -> float:
        at_once = self.prob_no_wait * math.exp(-self.service_rate * time)
        later = float(self.serving[-1]) * math.exp(self._log_outlasts(time))
        return at_once + self._before(time) + self._during(time, self.present) + later

    def response_within(self, time: float) -> float:
        found = self._during(time, self.gone)
        if reached := self._reaches_last(time):
            ends = -math.expm1(min(self._log_outlasts(time) - math.log(reached), 0.0))
            found += reached * float(self.gone[-1] + self.serving[-1] * ends)
        return found - self.prob_no_wait * math.expm1(-self.service_rate * time)

    def _departures(self, time: float) -> float:
        return self.servers * self.service_rate * time

    def _before(self, time: float) -> float:
        mean = self._departures(time)
        return self.prob_wait * poisson.below(self.first, mean, self.first - mean)

    def _during(self, time: float, chances: Floats) -> float:
        mean = self._departures(time)
        reach = int(poisson.reach(mean))
        start, stop = max(self.first, int(mean) - reach), min(self.last, int(mean) + reach)
        if start >= stop:
            return 0.0
        shares = chances[start - self.first : stop - self.first]
        return float((poisson.terms(start, stop, mean) * shares).sum())

    def _reaches_last(self, time: float) -> float:
        mean = self._departures(time)
        return poisson.at_least(self.last, mean, self.last - mean)

    def _log_outlasts(self, time: float) -> float:
        """log P(a service that runs at departure number `last` is running at this time)."""
        mean, own = self._departures(time), self.service_rate * time
        others = (self.servers - 1) * own
        gap = self.last - others
        if gap > 0:
            ratio = poisson.tail_over_term(self.last, others, gap)
            return poisson.log_term(self.last, mean, self.last - mean) + math.log(ratio)
        return math.log(poisson.at_least(self.last, others, gap)) - self.last * self.log_stay - own


def _margin(most: int) -> int:
    """Departures to sum over beyond the last stage, where the closed forms would cancel."""
    return min(int(12 * math.sqrt(most)) + 40, 2000)


def _decaying_sums(values: Floats, log_factor: float) -> Floats:
    """The sums of values[i - k] * factor^k over k, by doubling the span of k."""
    sums, span = values.copy(), 1
    while span < len(sums) and (factor := math.exp(span * log_factor)):
        sums[span:] += factor * sums[:-span]
        span *= 2
    return sums
