"""A station with exponential times, as rates that depend on the number present."""

import math
from typing import Any

import numpy as np

from solvers.model.queue import Queue
from solvers.queues.birth_death.window import BirthDeath

# Stands for the top of a line with no limit. Doubles count exactly up to here.
UNBOUNDED = 2**53


class StationRates:
    """Each rate takes one state or an array of them."""

    def __init__(self, model: Queue) -> None:
        self.model, self.servers = model, model.server_count
        self.most = min(model.population or UNBOUNDED, model.capacity or UNBOUNDED)
        self.patience = model.patience if model.can_abandon else None
        self.patience_rate = self.patience.rate if self.patience else 0.0
        self.chances = np.array(model.balking if isinstance(model.balking, list) else [1.0])
        self.factors = np.array([0.0, *(model.load_factors or ())])
        self.listed = max(len(self.chances), len(self.factors)) - 1
        """The state from which both lists repeat their last entry."""

    def offered(self, present: Any) -> Any:
        """The rate at which customers come, whether or not they join."""
        population = self.model.population
        return self.model.arrivals.rate * (population - present if population else 1.0)

    def joins(self, present: Any) -> Any:
        if self.model.balking == "discouraged":
            return (present < self.most) / (present + 1.0)
        return (present < self.most) * _entry(self.chances, present)

    def births(self, present: Any) -> Any:
        return self.offered(present) * self.joins(present)

    def in_service(self, present: Any) -> Any:
        return np.minimum(present, self.servers)

    def completions(self, present: Any) -> Any:
        listed = self.model.load_factors
        speed = _entry(self.factors, present) if listed else self.in_service(present)
        return self.model.service.rate * speed

    def deaths(self, present: Any) -> Any:
        waiting = present - self.in_service(present)
        return self.completions(present) + self.patience_rate * waiting

    def process(self) -> BirthDeath:
        """The states that last: those up to the first which no one joins."""
        closed = np.flatnonzero(self.chances == 0)
        top = min(self.most, int(closed[0])) if len(closed) else self.most
        return BirthDeath(self.births, self.deaths, top, min(self.listed, top))

    def departure_rate(self) -> float | None:
        """Completions while someone waits, if those who come later cannot change that rate."""
        if self.servers == math.inf:
            return None
        while_waiting = self.factors[int(self.servers) + 1 :]
        if np.any(while_waiting != self.factors[-1]):
            return None
        return self.model.service.rate * self.model.top_speed

    def own_rate(self) -> float | None:
        """The rate of one customer's service, if it is the same however many are present."""
        if not self.model.load_factors:
            return self.model.service.rate
        present = np.arange(1, len(self.factors) + 1)
        busy = self.in_service(present)
        if np.any(_entry(self.factors, present) != self.factors[1] * busy):
            return None
        return self.model.service.rate * float(self.factors[1])


def _entry(values: Any, index: Any) -> Any:
    """Of a list whose last entry repeats."""
    return values[np.minimum(index, len(values) - 1).astype(int)]
