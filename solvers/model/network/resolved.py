"""A network with no shorthand left. Solvers read this form and no other."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from solvers.model.distributions.base import Distribution
from solvers.model.errors import pointer_to
from solvers.model.fields import Floats

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Origin:
    """Where in the request the fields of a class stand, so that errors can point at them."""

    def path(self, field: str, station: int | None = None) -> tuple[str | int, ...]:
        """The way from the model to a field of the class, or to its value at one station."""
        return (field,) if station is None else ("stations", station, field)

    def pointer(self, field: str, station: int | None = None) -> str:
        return pointer_to(("model", *self.path(field, station)))


@dataclass(frozen=True, kw_only=True)
class Node:
    """What a station is to every class alike."""

    name: str
    servers: float
    """Infinite at a delay station."""
    capacity: int | None
    discipline: str
    pointer: str

    @property
    def is_delay(self) -> bool:
        return self.servers == math.inf


@dataclass(frozen=True, kw_only=True, eq=False)
class Route:
    """The way that a class takes, by station index. It has `routing`, `visits` or both."""

    reference: int
    """The station whose departures end a cycle. It is always visited."""
    visited: Mask
    """The stations that the class comes to in the long run."""
    routing: csr_array | None = None
    """From row to column, with no stored zeros. The row of a visited station sums to 1."""
    visits: Floats | None = None
    """Mean visits in a cycle, where these are known without the traffic equations."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CustomerClass:
    """Customers who behave alike."""

    population: int
    think_time: float
    service: tuple[Distribution, ...]
    """By station index."""
    route: Route
    origin: Origin

    @property
    def service_means(self) -> Floats:
        return np.array([service.mean for service in self.service])


@dataclass(frozen=True, eq=False)
class ResolvedNetwork:
    """The stations in the listed order, and the classes that pass through them."""

    stations: tuple[Node, ...]
    classes: tuple[CustomerClass, ...]

    @property
    def servers(self) -> Floats:
        return np.array([station.servers for station in self.stations], dtype=float)

    @property
    def visited(self) -> Mask:
        """The stations that any class comes to."""
        return np.any([customers.route.visited for customers in self.classes], axis=0)
