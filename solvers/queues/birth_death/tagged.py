"""Delays that later customers change, through `load_factors`: one customer followed step by step.

Its chain is uniformised. While it waits, the state is the number ahead of it and the number of
others present. In service it is the latter alone: those being served share the total rate equally.
"""

import math

import numpy as np

from solvers.model.fields import Floats
from solvers.queues.birth_death import poisson
from solvers.queues.birth_death.rates import StationRates
from solvers.queues.percentiles import Delay
from solvers.work import Progress

# Tails are right to about this, absolutely.
NEGLIGIBLE = 1e-20
_MOST_STATES = 2000
_MOST_SECONDS = 5.0


class TaggedCustomer:
    def __init__(self, rates: StationRates, first: int, found: Floats) -> None:
        """A joining customer finds `first` + i others with the chance `found[i]`."""
        self.rates, self.first, self.found = rates, first, found
        self.size = first + int(np.flatnonzero(found > NEGLIGIBLE / 1000)[-1]) + 1
        self.servers = int(min(rates.servers, self.size))
        self.present = np.arange(1.0, min(self.size, _MOST_STATES) + 1)
        self.pace = float((rates.births(self.present) + rates.deaths(self.present)).max())

    def cost(self, mean_response: float) -> float:
        """Estimated seconds, or infinity where it is not worth trying."""
        seconds = self.pace * mean_response * 40 * self._step_seconds()
        return seconds if self.size <= _MOST_STATES and seconds < _MOST_SECONDS else math.inf

    def delays(self, progress: Progress) -> tuple[Delay, Delay] | tuple[None, None]:
        rates, present, servers = self.rates, self.present, self.servers
        up = np.append(rates.births(present[:-1]), 0.0) / self.pace
        down, served = rates.deaths(present) / self.pace, rates.completions(present) / self.pace
        stay, own = np.maximum(1 - up - down, 0), served / rates.in_service(present)
        ahead, leaves = np.arange(servers, self.size)[:, None], rates.patience_rate / self.pace
        advance = served + leaves * (ahead - servers)
        behind_leaves = leaves * np.maximum(present - 1 - ahead, 0)
        start = np.append(np.zeros(self.first), self.found)[: self.size]
        serving, waiting = start * (present <= servers), np.diag(start)[servers:]
        waits, responses = [], []
        most = int(3 * _MOST_SECONDS / self._step_seconds())
        for step in range(most):
            waits.append(waiting.sum())
            responses.append(waits[-1] + serving.sum())
            if responses[-1] < NEGLIGIBLE:
                return self._delay(np.array(waits)), self._delay(np.array(responses))
            if step % 64 == 0:
                progress(step / most)
            serving = _moved(serving, stay, up, down - own)
            advanced = (waiting * advance)[:, 1:]
            waiting = _moved(waiting, stay, up, behind_leaves)
            waiting[:-1, :-1] += advanced[1:]
            serving[:-1] += advanced[:1].sum(axis=0)
        return None, None

    def _step_seconds(self) -> float:
        return 1.8e-5 + 1e-8 * self.size * (self.size - self.servers)

    def _delay(self, outlasts: Floats) -> Delay:
        """From the chances of lasting more than 0, 1, ... steps."""

        def longer(time: float) -> float:
            return float(poisson.terms(0, len(outlasts), self.pace * time) @ outlasts)

        return Delay(longer, float(outlasts.sum()) / self.pace)


def _moved(shares: Floats, stay: Floats, up: Floats, down: Floats) -> Floats:
    """One step along the last axis."""
    moved = shares * stay
    moved[..., 1:] += (shares * up)[..., :-1]
    moved[..., :-1] += (shares * down)[..., 1:]
    return moved
