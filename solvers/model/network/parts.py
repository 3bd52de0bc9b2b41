"""The stations and classes of a network, as callers write them."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from solvers.model.distributions import AnyArrivals, AnyDistribution
from solvers.model.fields import (
    LARGEST,
    SMALLEST,
    Count,
    CountOrZero,
    Name,
    Probability,
    Schema,
    TimeOrZero,
    refuse,
)
from solvers.model.network.resolved import Blocking
from solvers.model.station import Station
from solvers.model.validation import echo


def _zero_or_in_range(visits: float) -> float:
    if 0 < visits < SMALLEST:
        refuse(f"Must be 0 or at least {SMALLEST:g}, not {visits:g}.")
    return visits


Visits = Annotated[float, Field(ge=0, le=LARGEST), AfterValidator(_zero_or_in_range)]


class NetworkStation(Station):
    """A station of a network."""

    name: Name
    """What routing and the result call this station."""
    service: AnyDistribution | None = None
    """The service time, such as {"mean": 2}, of each class that has none of its own here."""
    arrivals: AnyArrivals | None = None
    """The time between arrivals from outside."""
    routing: dict[Name, Probability] | None = None
    """Where a served customer goes next, such as {"disk": 0.6}. What is left of 1 leaves."""
    visits: Visits | None = None
    """Mean visits by one customer, or in one cycle, in place of `routing`."""
    route_sequence: Annotated[list[Name | None], Field(min_length=1)] | None = None
    """The next station of its 1st, 2nd, ... departure, repeated; null leaves the network."""
    branches: Annotated[list[AnyDistribution], Field(min_length=1, max_length=1000)] | None = None
    """In place of `service`: the times of parallel sub-jobs, each on `servers` of its own."""
    synchronizing_queues: bool = True
    """If false, a finished sub-job holds its server until all the others end."""
    multiplication: Annotated[float, Field(gt=0, le=1e6)] = 1.0
    """The mean number of customers who leave for each one served."""
    blocking: Blocking | None = None
    """What happens to a customer bound here from another station while this one is full."""

    @model_validator(mode="after")
    def _check_ways(self) -> Self:
        if self.route_sequence and (self.routing is not None or self.visits is not None):
            refuse("Give only one of `routing`, `visits` and this.", "route_sequence")
        if self.blocking and self.capacity is None:
            refuse("With no `capacity`, this station is never full. Give it one.", "blocking")
        if not self.branches and not self.synchronizing_queues:
            refuse("This is for a station with `branches`.", "synchronizing_queues")
        if self.branches:
            self._check_fork_join()
        return self

    def _check_fork_join(self) -> None:
        for field in ("service", "first_service", "speeds", "load_factors"):
            if getattr(self, field):
                refuse("`branches` gives all the service times here. Leave this out.", field)
        if self.dispatch != "shared":
            refuse("Each branch has one shared line. Leave this out.", "dispatch")
        if not self.synchronizing_queues and self.discipline not in ("fcfs", "lcfs", "priority"):
            refuse(
                "Without synchronising queues, every branch must take its sub-jobs in one order. "
                "Use fcfs, lcfs or priority.",
                "discipline",
            )

    @property
    def has_classes(self) -> bool:
        # Only the network knows, and its `Node.order` says.
        return True


class Customers(Schema):
    """What makes a class, or a network that lists none, closed."""

    population: CountOrZero | None = None
    """How many customers go round and never leave."""
    think_time: TimeOrZero | None = None
    """With a `population`: a mean delay once a cycle, outside the response time."""
    reference: Name | None = None
    """The station whose departures end a cycle. By default, the first listed that is visited."""


class NetworkClass(Customers):
    """A class of customer. Its maps, by station name, override the stations' own fields."""

    name: Name
    """What the result calls this class."""
    priority: Count | None = None
    """1 is served first, and equals share a line. By default, the place in the list."""
    arrivals: dict[Name, AnyArrivals] | None = None
    """The time between its arrivals from outside, which makes the class open."""
    service: dict[Name, AnyDistribution] | None = None
    """Its service times."""
    routing: dict[Name, dict[Name, Probability]] | None = None
    """Where it goes next."""
    visits: dict[Name, Visits] | None = None
    """Its mean visits, in place of `routing`."""
    patience: dict[Name, AnyDistribution] | None = None
    """How long it waits for service to start before it leaves the network."""

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.population is not None and self.arrivals:
            refuse(
                f"Class {echo(self.name)} may have a `population` or `arrivals`, not both. "
                "Make it two classes.",
                "arrivals",
            )
        return self
