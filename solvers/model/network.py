"""A model of several stations."""

from typing import Annotated, Literal

from pydantic import Field

from solvers.model.features import Features
from solvers.model.fields import Count, Name, Schema
from solvers.model.station import Station


class NetworkStation(Station):
    """A station of a network."""

    name: Name
    """What routing and the result call this station."""


class Network(Schema):
    """Several stations, and the ways between them."""

    kind: Literal["network"] = "network"
    stations: Annotated[list[NetworkStation], Field(min_length=1)]
    """The stations, each with a `name`."""
    population: Count
    """How many customers go round."""

    def features(self) -> Features:
        found: Features = {}
        for index, station in enumerate(self.stations):
            found = station.station_features(f"/model/stations/{index}") | found
        return found

    def require_stable(self) -> None:
        """A closed network holds a fixed number of customers, so it is always stable."""
