"""Poisson arrivals whose rate changes at given times."""

import math
import operator
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from solvers.model.distributions.absorption import Phases
from solvers.model.distributions.phases import Process
from solvers.model.fields import SMALLEST, RateOrZero, refuse
from solvers.model.timetable import Timetable


class Schedule(Timetable, Process):
    """Poisson arrivals at a rate that changes. As a distribution, it is a gap at the mean rate."""

    type: Literal["schedule"] = "schedule"
    rates: list[RateOrZero]
    """The rate of arrivals in each stretch, which may be 0."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_sound(self.rates, "rates")
        for index, rate in enumerate(self.rates):
            if 0 < rate < SMALLEST:
                refuse(f"Must be 0 or at least {SMALLEST:g}, not {rate:g}.", "rates", index)
        if self.rate < SMALLEST:
            refuse(f"The mean rate is {self.rate:g}. Make it at least {SMALLEST:g}.", "rates")
        return self

    @property
    def ends(self) -> bool:
        return self.period is None and not self.rates[-1]

    @cached_property
    def rate(self) -> float:
        """The mean in the long run; or, if the arrivals end, up to the last start."""
        if self.ends:
            return math.fsum(map(operator.mul, self.rates[:-1], self.lengths)) / self.starts[-1]
        return self.long_run_mean(self.rates)

    def _build_phases(self) -> Phases:
        return Phases(np.ones(1), np.array([[-self.rate]]), np.array([self.rate]))
