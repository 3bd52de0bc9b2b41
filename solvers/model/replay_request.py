"""What a caller may ask of a replay."""

from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from solvers.model.fields import (
    WHOLE,
    Count,
    CountOrZero,
    Factor,
    Name,
    Schema,
    TimeOrZero,
    TimeUnit,
    one_of,
    refuse,
)
from solvers.model.network.resolved import Blocking
from solvers.model.request import MOST_POINTS, Percent
from solvers.model.simulate_request import Seed
from solvers.model.station import Dispatch, count_or_word

MOST_SERVERS = 100_000
MOST_STATIONS = 1000

if TYPE_CHECKING:
    Servers: TypeAlias = int | Literal["infinite"]
else:
    Servers = one_of(
        {"count": Annotated[int, Field(ge=1, le=MOST_SERVERS), WHOLE], "word": Literal["infinite"]},
        count_or_word,
    )

Times = Annotated[list[TimeOrZero], Field(fail_fast=True)]


class ReplayStation(Schema):
    """A station that serves in order of arrival, in given times."""

    name: Name
    """What `route_sequence` and the result call this station."""
    service_times: Times
    """The k-th goes to the k-th customer admitted here, `initial_customers` first."""
    servers: Servers = 1
    """How many servers, or "infinite"."""
    capacity: Count | None = None
    """The most customers present, those in service included. By default there is no limit."""
    speeds: Annotated[list[Factor], Field(min_length=1, max_length=MOST_SERVERS)] | None = None
    """The speed of each server: a service takes its time over the speed."""
    dispatch: Dispatch = "shared"
    """`shared` is one line for all. The others are ways to pick a server with a line of its own."""
    initial_customers: CountOrZero = 0
    """How many are present at the start."""
    route_sequence: Annotated[list[Name | None], Field(min_length=1)] | None = None
    """The next station of its 1st, 2nd, ... departure, repeated; null leaves the network."""


class ReplayRequest(Schema):
    """Given arrival and service times, to be played through customer by customer."""

    arrival_times: Annotated[Times, Field(min_length=1)] | None = None
    """When customers come to the first station, in order. A closed replay has none."""
    interarrival_times: Annotated[Times, Field(min_length=1)] | None = None
    """In place of `arrival_times`: the gap before each arrival, the first from `start_time`."""
    stations: Annotated[list[ReplayStation], Field(min_length=1, max_length=MOST_STATIONS)]
    """The stations. With no `route_sequence`, customers take them in the listed order."""
    blocking: Blocking | None = None
    """What happens to a customer bound from one station for another that is full."""
    start_time: TimeOrZero = 0.0
    """When `initial_customers` are present, and time averages begin."""
    time_unit: TimeUnit | None = None
    """The unit of plain numbers and of results. With it, write "3 min" or "120/h" anywhere."""
    paths: bool = False
    """Also give each station's sample paths."""
    percentiles: list[Percent] = Field(default=[], max_length=MOST_POINTS)
    """Percentiles of the waits and response times to give, such as [50, 95]."""
    thresholds: list[TimeOrZero] = Field(default=[], max_length=MOST_POINTS)
    """Times for which to give the share of waits and response times that are longer."""
    seed: Seed | None = None
    """For a `dispatch` that picks by chance. By default one is drawn, and returned."""

    @model_validator(mode="after")
    def _check_arrivals(self) -> Self:
        if self.arrival_times and self.interarrival_times:
            refuse("Give this or `arrival_times`, not both.", "interarrival_times")
        if self.is_closed and not any(station.initial_customers for station in self.stations):
            refuse(
                "There are no customers. Give this or `interarrival_times`, or for a closed "
                "network give a station `initial_customers`.",
                "arrival_times",
            )
        if self.seed is not None and not self.uses_chance:
            refuse("No station's `dispatch` picks by chance. Leave this out.", "seed")
        return self

    @property
    def is_closed(self) -> bool:
        return not (self.arrival_times or self.interarrival_times)

    @property
    def uses_chance(self) -> bool:
        return any(station.dispatch in ("random", "two_choices") for station in self.stations)
