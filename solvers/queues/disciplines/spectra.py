"""Delays at a saturated exponential station, as continuous mixtures of exponential times.

With a service rate of 1, the rates are 1 + load - 2 sqrt(load) cos(angle), for angles from 0 to
pi. The trapezoidal rule in log tan(angle / 2) converges geometrically at any load, and its weights
are positive, so far tails keep their relative accuracy.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, exprel

from solvers.model.fields import Floats
from solvers.queues.percentiles import Delay

_STEP = 0.0125
_MARGIN = 15.0


class Mixture(NamedTuple):
    """A time that is exponential at each rate with its weight, and otherwise 0."""

    rates: Floats
    weights: Floats
    chance_of_none: float = 0.0

    def delay(self) -> Delay:
        rates, weights, at_once = self
        return Delay(
            longer=lambda time: float(weights @ np.exp(-_exponents(rates, time))),
            scale=float(weights @ (1 / rates)),
            within=lambda time: at_once - float(weights @ np.expm1(-_exponents(rates, time))),
        )

    def then_served(self, service_rate: float) -> Delay:
        """This time and an exponential one after it. Their rates may be equal."""
        rates, weights, at_once = self
        slow, difference = np.minimum(rates, service_rate), np.abs(rates - service_rate)

        def longer(time: float) -> float:
            scaled = _exponents(slow, time)
            both = np.exp(-scaled) * (1 + scaled * exprel(-_exponents(difference, time)))
            return at_once * math.exp(-service_rate * time) + float(weights @ both)

        return Delay(longer, self.delay().scale + 1 / service_rate)


def busy_period(load: float, spare: float) -> Mixture:
    """Of M/M/1 with a service rate of 1. `spare` is 1 - `load`."""
    logs, rates = _grid(load, spare)
    return Mixture(rates, _STEP * 2 / math.pi / np.cosh(logs) ** 3 / rates)


def random_turn(load: float, spare: float) -> Mixture:
    """The wait, if any, in M/M/1 under random order (Pollaczek 1946; Flatto 1997).

    It is also the response time under processor sharing (Borst, Boxma, Morrison and
    Núñez Queija 2003).
    """
    logs, rates = _grid(load, spare)
    cotangents = -np.sinh(logs)
    turns = 2 * np.arctan(spare / (1 + math.sqrt(load)) ** 2 * np.exp(-logs))
    shape = np.exp(-turns * cotangents - np.logaddexp(0, -math.pi * cotangents))
    return Mixture(rates, _STEP * 2 * spare * shape / (np.cosh(logs) * rates) ** 2)


def _grid(load: float, spare: float) -> tuple[Floats, Floats]:
    """Values of log tan(angle / 2), and the rate at each."""
    root = math.sqrt(load)
    gap = spare / (1 + root)
    logs = _STEP * np.arange(
        int((math.log(gap) - _MARGIN) / _STEP), int(_MARGIN / _STEP), dtype=float
    )
    return logs, gap**2 + 4 * root * expit(2 * logs)


def _exponents(rates: Floats, time: float) -> Floats:
    with np.errstate(over="ignore"):
        return np.minimum(rates * time, 1e300)
