"""A place where customers wait and are served."""

import math
from typing import TYPE_CHECKING, Literal, Self, TypeAlias

from pydantic import model_validator

from solvers.model.distributions import AnyDistribution
from solvers.model.features import Feature, Features
from solvers.model.fields import Count, Schema, one_of, refuse

if TYPE_CHECKING:
    Servers: TypeAlias = int | Literal["infinite"]
else:
    Servers = one_of(
        {"count": Count, "word": Literal["infinite"]},
        lambda value: "word" if isinstance(value, str) and not value.isdigit() else "count",
    )


class Station(Schema):
    """The fields that a single queue and a station of a network share."""

    service: AnyDistribution
    """The service time, such as {"mean": 2}."""
    servers: Servers = 1
    """How many servers, or "infinite"."""
    capacity: Count | None = None
    """The most customers present, those in service included. By default there is no limit."""
    discipline: Literal["fcfs"] = "fcfs"
    """The order of service."""

    @model_validator(mode="after")
    def _check_capacity(self) -> Self:
        if self.capacity is not None and self.capacity < self.server_count:
            refuse(
                f"Capacity counts the customers in service too, so {self.capacity} is too few for "
                f"{self.servers} servers. Give servers plus waiting places, or leave it out.",
                "capacity",
            )
        return self

    @property
    def server_count(self) -> float:
        return math.inf if self.servers == "infinite" else self.servers

    def station_features(self, at: str) -> Features:
        """The features of these fields, for a station that the pointer `at` leads to."""
        found: Features = {}
        if self.servers == "infinite":
            found[Feature.INFINITE_SERVERS] = f"{at}/servers"
        elif self.servers > 1:
            found[Feature.SEVERAL_SERVERS] = f"{at}/servers"
        if self.capacity is not None:
            roomless = self.capacity == self.servers
            found[Feature.NO_WAITING_ROOM if roomless else Feature.FINITE_BUFFER] = f"{at}/capacity"
        if not self.service.is_exponential:
            found[Feature.GENERAL_SERVICE] = f"{at}/service"
        return found
