"""The delays of M/M/c/K at a load so near 1 that the line has too many lengths to sum over.

The density of the wait has a closed form. The tails do too, but theirs cancel at such loads, so
they are integrated. Time is counted in mean gaps between departures.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import scipy

from solvers import checks
from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.delays import Delays
from solvers.queues.birth_death.erlang import log_odds_of_free_server
from solvers.queues.percentiles import Delay

# Lines with more likely lengths than this are integrated. Their load is within 0.001 of 1.
LONG = 1_000_000
SECONDS_PER_EVALUATION = 5e-3


class LongLine(NamedTuple):
    """An admitted customer finds j < `room` waiting with a chance that falls as exp(-decay j)."""

    servers: int
    service_rate: float
    room: int
    decay: float
    prob_no_wait: float
    height: float
    """That chance at j = 0, or at j = `room` if it rises."""

    def delays(self) -> Delays:
        rate = self.servers * self.service_rate
        typical = (self.room / (1 + max(self.decay * self.room, 0))) / rate

        def delay(longer: Callable[[float], float], within: Callable[[float], float]) -> Delay:
            return Delay(lambda time: longer(rate * time), typical, lambda at: within(rate * at))

        return (
            delay(self._wait_longer, self._wait_within),
            delay(self._response_longer, self._response_within),
        )

    def _wait_longer(self, time: float) -> float:
        return self._plus_integral(0.0, self._density, time, later=True)

    def _wait_within(self, time: float) -> float:
        return self._plus_integral(self.prob_no_wait, self._density, time)

    def _response_longer(self, time: float) -> float:
        def serving(wait: float) -> float:
            return math.exp((wait - time) / self.servers)

        known = self.prob_no_wait * serving(0) + self._wait_longer(time)
        return self._plus_integral(known, lambda wait: self._density(wait) * serving(wait), time)

    def _response_within(self, time: float) -> float:
        def gone(wait: float) -> float:
            return -math.expm1((wait - time) / self.servers)

        known = self.prob_no_wait * gone(0)
        return self._plus_integral(known, lambda wait: self._density(wait) * gone(wait), time)

    def _density(self, time: float) -> float:
        room, decay, slack = self.room, self.decay, -math.expm1(-self.decay)
        arrivals, gap = time - slack * time, room - time + slack * time
        if gap < 0:
            power = poisson.log_term(room, time, room - time) - max(decay, 0) * room
            return self.height * math.exp(power + log_odds_of_free_server(room, arrivals, gap))
        if decay >= 0:
            power = -slack * time
        else:
            decay_less_slack = slack**2 * (1 / 2 + slack / 3 + slack**2 / 4 + slack**3 / 5)
            power = decay * (room - time) + time * decay_less_slack
        return self.height * math.exp(power) * poisson.below(room, arrivals, gap)

    def _plus_integral(
        self, known: float, function: Callable[[float], float], time: float, *, later: bool = False
    ) -> float:
        """`known` plus the integral over the waits up to `time`, or over the later ones.

        The range is cut ever finer toward the places where the function can turn sharply.
        """
        spread, span = math.sqrt(self.room), self.room / (1 + abs(self.decay) * self.room)
        longest = self.room + 40 * spread
        start, stop = (time, longest) if later else (0, min(time, longest))
        if start >= stop:
            return known
        turns = ((0, span), (self.room, spread), (time, min(span, spread)), (time, self.servers))
        steps = [side * 3.0**power for power in range(8) for side in (-1, 1)]
        cuts = {place + step * scale for place, scale in turns for step in (0, *steps)}
        # scipy loads this package on first use, which spares most processes its memory.
        value, error, *_ = scipy.integrate.quad(
            function,
            start,
            stop,
            points=[cut for cut in cuts if start < cut < stop],
            epsabs=1e-11 * known,
            epsrel=1e-11,
            limit=200,
            full_output=True,
        )
        # At the largest capacities, one rounding of the time already moves a far tail by 1e-7.
        if error > 1e-6 * (known + value) + 1e-290:
            checks.fail("the integral for a tail did not settle")
        return known + value
