"""A network as callers write it."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from solvers.model.distributions import AnyDistribution
from solvers.model.features import Feature, Features
from solvers.model.fields import (
    LARGEST,
    SMALLEST,
    Count,
    Name,
    Probability,
    Schema,
    TimeOrZero,
    refuse,
)
from solvers.model.network.resolved import CustomerClass, Node, Origin, ResolvedNetwork
from solvers.model.network.routes import StatedRoute, closed_route
from solvers.model.station import Station
from solvers.model.validation import require_distinct_names


def _zero_or_in_range(visits: float) -> float:
    if 0 < visits < SMALLEST:
        refuse(f"Must be 0 or at least {SMALLEST:g}, not {visits:g}.")
    return visits


Visits = Annotated[float, Field(ge=0, le=LARGEST), AfterValidator(_zero_or_in_range)]


class NetworkStation(Station):
    """A station of a network."""

    name: Name
    """What routing and the result call this station."""
    service: AnyDistribution
    """The service time, such as {"mean": 2}."""
    routing: dict[Name, Probability] | None = None
    """Where a served customer goes next, such as {"disk": 0.6, "cache": 0.4}."""
    visits: Visits | None = None
    """Mean visits in one cycle, in place of `routing`."""


class Network(Schema):
    """Several stations. With no `routing` or `visits`, customers go round in the listed order."""

    kind: Literal["network"] = "network"
    stations: Annotated[list[NetworkStation], Field(min_length=1)]
    """The stations, each with a `name`."""
    population: Count
    """How many customers go round."""
    think_time: TimeOrZero = 0.0
    """A mean delay once a cycle, outside the response time."""
    reference: Name | None = None
    """The station whose departures end a cycle. By default, the first listed that is visited."""

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        require_distinct_names([station.name for station in self.stations], "stations")
        _ = self.resolved
        return self

    @cached_property
    def resolved(self) -> ResolvedNetwork:
        """The form that solvers read. It is built once, as the model is validated."""
        nodes = tuple(
            Node(
                name=station.name,
                servers=station.server_count,
                capacity=station.capacity,
                discipline=station.discipline,
                pointer=f"/model/stations/{index}",
            )
            for index, station in enumerate(self.stations)
        )
        return ResolvedNetwork(nodes, (self._only_class(),))

    def _only_class(self) -> CustomerClass:
        stated = StatedRoute(
            names=[station.name for station in self.stations],
            routing=[station.routing for station in self.stations],
            visits=[station.visits for station in self.stations],
            reference=self.reference,
            origin=Origin(),
        )
        return CustomerClass(
            population=self.population,
            think_time=self.think_time,
            service=tuple(station.service for station in self.stations),
            route=closed_route(stated),
            origin=stated.origin,
        )

    def features(self) -> Features:
        found: Features = {}
        for station, node in zip(self.stations, self.resolved.stations, strict=True):
            own = station.station_features(node.pointer)
            own |= station.time_features(node.pointer, station.service, station.patience)
            if node.is_delay and Feature.GENERAL_SERVICE in own:
                own[Feature.GENERAL_DELAY] = own.pop(Feature.GENERAL_SERVICE)
            for feature, pointer in own.items():
                found.setdefault(feature, pointer)
        return found

    def require_stable(self) -> None:
        """A closed network holds a fixed number of customers, so it is always stable."""
