"""A network with no shorthand left. Solvers read this form and no other."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from solvers.model.distributions.base import Distribution
from solvers.model.errors import pointer_to
from solvers.model.fields import Floats
from solvers.model.station import Discipline, Station

Mask = NDArray[np.bool_]
Blocking = Literal["reject", "after_service", "before_service", "repeat_random", "repeat_fixed"]


@dataclass(frozen=True)
class Origin:
    """Where in the request the fields of a class stand, so that errors can point at them."""

    index: int | None = None
    """The place of the class in `classes`; None if the network lists none."""
    maps: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    """The class's own maps by station name, which override the stations' fields."""
    names: Sequence[str] = ()
    stand_ins: Mapping[tuple[str, int], str] = field(default_factory=dict)
    """By field and station: the station's field that is given in its place."""

    def path(self, field: str, station: int | None = None) -> tuple[str | int, ...]:
        """The way from the model to a field of the class, or to its value at one station."""
        own: tuple[str | int, ...] = () if self.index is None else ("classes", self.index)
        if station is None:
            return (*own, field)
        if field in self.maps and self.names[station] in self.maps[field]:
            return (*own, field, self.names[station])
        return ("stations", station, self.stand_ins.get((field, station), field))

    def pointer(self, field: str, station: int | None = None) -> str:
        return pointer_to(("model", *self.path(field, station)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Node:
    """What a station is to every class alike."""

    name: str
    servers: float
    """Infinite at a delay station."""
    order: Discipline
    """The discipline, or `fcfs` where it cannot matter."""
    station: Station
    """For its other fields. Service, patience and arrivals are read from the classes."""
    pointer: str
    capacity: int | None = None
    """None too where the station can never be full."""
    blocking: Blocking | None = None
    """What befalls a customer who comes from inside while it is full; None if no one can."""
    branches: tuple[Distribution, ...] = ()
    """Of a fork-join station. Each class's `service` there is then the longest on average."""
    synchronized: bool = True
    multiplication: float = 1.0
    sequence: tuple[int | None, ...] = ()
    """The destinations in turn; None leaves. Each route that follows it has its frequencies."""

    @property
    def is_delay(self) -> bool:
        """Whether everyone present is served at the base rate."""
        return self.servers == math.inf and not self.station.load_factors

    @property
    def is_fixed_rate(self) -> bool:
        """Whether it is one server that works at the base rate."""
        return self.servers == 1 and not self.station.load_factors

    @property
    def is_symmetric(self) -> bool:
        """Whether its means depend on each class's mean service time alone (Kelly)."""
        return self.servers == math.inf or self.order in ("processor_sharing", "lcfs_preemptive")

    def speeds(self, most: int) -> Floats:
        """The total service rate with 1, 2, ... `most` present, over the base rate."""
        present = np.arange(1, most + 1)
        if factors := self.station.load_factors:
            return np.array(factors)[np.minimum(present, len(factors)) - 1]
        return np.minimum(present, self.servers, dtype=float)


@dataclass(frozen=True, kw_only=True, eq=False)
class Route:
    """The way that a class takes, by station index. It has `routing`, `visits` or both."""

    reference: int
    """Of a closed class: the station whose departures end a cycle. It is always visited."""
    visited: Mask
    """The stations that the class comes to in the long run."""
    routing: csr_array | None = None
    """From row to column, with no stored zeros. A visited row and its exit sum to 1."""
    exits: Floats | None = None
    """Of an open class with `routing`: the chance of leaving after each station."""
    visits: Floats | None = None
    """Mean visits by a customer or in a cycle, where known without the traffic equations."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CustomerClass:
    """Customers who behave alike."""

    name: str | None
    """None if the network lists no classes."""
    is_open: bool
    population: int
    """0 for an open class. A closed one may be empty too."""
    think_time: float
    priority: int
    arrivals: Mapping[int, Distribution]
    """Of an open class: the time between arrivals, or batches, by the station that they enter."""
    entry_rates: Floats
    """Customers from outside in one time unit, by station index."""
    service: Mapping[int, Distribution]
    """By the index of each visited station."""
    patience: Mapping[int, Distribution]
    route: Route
    origin: Origin
    time_away: Distribution | None = None
    """Of a finite source: the distribution of `think_time`, which is otherwise exponential."""

    @cached_property
    def service_means(self) -> Floats:
        """By station index; 0 where the class never comes."""
        means = np.zeros(len(self.route.visited))
        means[list(self.service)] = [time.mean for time in self.service.values()]
        return means

    @property
    def arrival_rate(self) -> float:
        return float(self.entry_rates.sum())


@dataclass(frozen=True, eq=False)
class ResolvedNetwork:
    """The stations in the listed order, and the classes that pass through them."""

    stations: tuple[Node, ...]
    classes: tuple[CustomerClass, ...]

    @cached_property
    def servers(self) -> Floats:
        return np.array([station.servers for station in self.stations], dtype=float)

    @cached_property
    def visited(self) -> Mask:
        """The stations that any class comes to."""
        return np.any([customers.route.visited for customers in self.classes], axis=0)

    def visitors(self, station: int) -> list[CustomerClass]:
        """The classes that have customers, and bring them to a station."""
        return [
            customers
            for customers in self.classes
            if station in customers.service and (customers.is_open or customers.population)
        ]
