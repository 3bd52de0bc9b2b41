"""What a caller may ask of staffing."""

from typing import TYPE_CHECKING, Annotated, Self, TypeAlias

from pydantic import Field, model_validator

from solvers.model.distributions import AnyDistribution
from solvers.model.fields import WHOLE, Schema, Time, TimeOrZero, TimeUnit, flag_or, one_of, refuse
from solvers.model.simulate_request import Seed

# In Erlangs. Times and volumes that come to more are most likely in the wrong unit.
MOST_LOAD = 1e6
LEAST_VOLUME = 1e-12

Staff = Annotated[int, Field(ge=0, le=10**9), WHOLE]


class StaffingTarget(Schema):
    """What every interval must meet. All that are given must hold."""

    service_level: Annotated[float, Field(gt=0, le=0.999999999)] | None = None
    """The least share of offered customers whose service starts `within` the time, such as 0.8."""
    within: TimeOrZero | None = None
    """The longest wait that counts as in time. With it, results have a `service_level`."""
    max_mean_wait: Time | None = None
    """The longest mean wait, over all customers, those who abandon included."""
    max_abandon: Annotated[float, Field(ge=1e-12, lt=1)] | None = None
    """The largest share of customers who leave unserved. It needs `patience`."""
    max_utilization: Annotated[float, Field(ge=0.01, le=1)] | None = None
    """The largest mean share of the servers that are serving (occupancy)."""

    @model_validator(mode="after")
    def _check_within(self) -> Self:
        if self.service_level is not None and self.within is None:
            refuse("Give the time within which service must start, such as 20.", "within")
        return self

    @property
    def ceilings(self) -> dict[str, float]:
        """The most that a measure may be, by its name."""
        given = {
            "mean_wait": self.max_mean_wait,
            "prob_abandon": self.max_abandon,
            "utilization": self.max_utilization,
        }
        return {name: most for name, most in given.items() if most is not None}

    @property
    def binds(self) -> bool:
        return self.service_level is not None or bool(self.ceilings)


class DayCheck(Schema):
    """How to simulate the day."""

    seed: Seed | None = None
    """The same request and seed give the same numbers. By default one is drawn, and returned."""
    replications: Annotated[int, Field(ge=2, le=100_000), WHOLE] | None = None
    """How many times to simulate the day. By default 200, or as few as 10 if it is large."""
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.95
    """The level of the confidence intervals."""


if TYPE_CHECKING:
    Servers: TypeAlias = int | list[int]
    Verify: TypeAlias = bool | DayCheck
else:
    Servers = one_of(
        {"count": Staff, "counts": list[Staff]},
        lambda value: "counts" if isinstance(value, list) else "count",
    )
    Verify = flag_or(DayCheck)


class StaffingRequest(Schema):
    """A forecast of arrivals by interval, to be staffed."""

    interval: Time
    """The length of each interval."""
    volumes: Annotated[list[Annotated[float, Field(ge=0, le=1e15)]], Field(min_length=1)]
    """The arrivals expected in each interval, which may be fractions or 0."""
    service: AnyDistribution
    """The service (handling) time."""
    patience: AnyDistribution | None = None
    """How long a customer waits before abandoning. By default, for ever."""
    time_unit: TimeUnit | None = None
    """The unit of plain numbers and of results. With it, a time may be a string: "30 min"."""
    target: StaffingTarget = StaffingTarget()
    """What each interval must meet. With `servers`, it is checked and not sought."""
    servers: Servers | None = None
    """The servers at work, to be measured: one count, or one for each interval."""
    shrinkage: Annotated[float, Field(ge=0, le=0.99)] = 0.0
    """The share of scheduled time that is lost to breaks, training and absence."""
    verify: Verify = False
    """Also simulate the whole day, with the backlog carried from each interval to the next."""

    @model_validator(mode="after")
    def _check_question(self) -> Self:
        if self.servers is None and not self.target.binds:
            refuse(
                'Give a target, such as {"service_level": 0.8, "within": 20}, or the `servers` '
                "to measure.",
                "target",
            )
        if self.target.max_abandon is not None and self.patience is None:
            refuse("No one abandons without `patience`. Give that too.", "target", "max_abandon")
        if isinstance(self.servers, list) and len(self.servers) != len(self.volumes):
            refuse(
                f"Give one count, or one for each of the {len(self.volumes)} volumes.", "servers"
            )
        return self

    @model_validator(mode="after")
    def _check_volumes(self) -> Self:
        most, least = max(self.volumes), min(filter(None, self.volumes), default=1.0)
        if (load := most * self.service.mean / self.interval) > MOST_LOAD:
            refuse(
                f"This is a load of {load:.6g} Erlangs, and the limit is {MOST_LOAD:,.0f}. See "
                "that `interval` and `service` are in the same unit.",
                *("volumes", self.volumes.index(most)),
            )
        if least < LEAST_VOLUME:
            refuse(f"Must be 0 or at least {LEAST_VOLUME:g}.", "volumes", self.volumes.index(least))
        return self
