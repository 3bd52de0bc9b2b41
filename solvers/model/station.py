"""A place where customers wait and are served."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from solvers.model.distributions import AnyDistribution, Distribution
from solvers.model.features import Feature, Features
from solvers.model.fields import Count, CountOrZero, Factor, Schema, one_of, refuse
from solvers.model.mechanisms import Balking, Batch, Vacation
from solvers.model.speed import top_speed
from solvers.model.timetable import ShiftPlan


def count_or_word(value: object) -> str:
    return "word" if isinstance(value, str) and not value.isdigit() else "count"


def _form_of_servers(value: object) -> str:
    return "plan" if isinstance(value, dict | ShiftPlan) else count_or_word(value)


if TYPE_CHECKING:
    # A shift plan is a feature, so only code that asks for `shifts` ever meets one.
    Servers: TypeAlias = int | Literal["infinite"]
else:
    Servers = one_of(
        {"count": Count, "word": Literal["infinite"], "plan": ShiftPlan}, _form_of_servers
    )

Dispatch = Literal[
    "shared",
    "shortest_wait",
    "shortest_response",
    "shortest_queue",
    "two_choices",
    "round_robin",
    "random",
]
Discipline = Literal[
    "fcfs",
    "lcfs",
    "lcfs_preemptive",
    "random",
    "processor_sharing",
    "priority",
    "priority_resume",
    "priority_restart",
    "shortest_job",
    "shortest_remaining",
]


class Station(Schema):
    """The fields that every station has, whoever its customers are."""

    servers: Servers = 1
    """How many servers, or "infinite", or a shift plan."""
    capacity: Count | None = None
    """The most customers present, those in service included. By default there is no limit."""
    discipline: Discipline = "fcfs"
    """The order of service."""
    patience: AnyDistribution | None = None
    """How long a customer waits for service to start before it leaves."""
    balking: Balking | None = None
    """Chances of joining with 0, 1, ... present; the last repeats. "discouraged" is 1 / (n + 1)."""
    batch: Batch | None = None
    """Customers come in groups."""
    vacation: Vacation | None = None
    """What a server does when it has no one to serve."""
    first_service: AnyDistribution | None = None
    """The service time of the customer who starts a busy period."""
    load_factors: Annotated[list[Factor], Field(min_length=1)] | None = None
    """The total service rate with 1, 2, ... present, over the base rate. The last repeats."""
    speeds: Annotated[list[Factor], Field(min_length=1)] | None = None
    """The speed of each server: a service takes its time over the speed."""
    dispatch: Dispatch = "shared"
    """`shared` is one line for all. The others are ways to pick a server with a line of its own."""
    jockeying: bool = False
    """Whether the last in a line moves to one that is shorter by two or more."""
    initial_customers: CountOrZero = 0
    """How many are present at time 0."""

    @model_validator(mode="after")
    def _check_servers(self) -> Self:
        if self.speeds and "servers" not in self.model_fields_set:
            self.__dict__["servers"] = len(self.speeds)
        if self.speeds and self.shifts and len(self.speeds) != self.server_count:
            refuse(f"Give {self.server_count}, for the most servers ever on duty.", "speeds")
        if self.speeds and len(self.speeds) != self.server_count:
            refuse(f"Give one for each server, or make `servers` {len(self.speeds)}.", "speeds")
        if self.jockeying and self.dispatch == "shared":
            refuse("There is one shared line. Set a `dispatch`, or leave this out.", "jockeying")
        if self.load_factors and (self.speeds or self.dispatch != "shared"):
            refuse(
                "This is the rate of the whole station, so it rules out `speeds` and `dispatch`.",
                "load_factors",
            )
        if self.servers == "infinite" and self.dispatch != "shared":
            refuse("Infinite servers have no lines. Leave this out.", "dispatch")
        if self.servers == "infinite" and self.vacation and self.vacation.policy in _ABSENCES:
            refuse("Of infinite servers, some are always back. Give a count.", "vacation")
        return self

    @model_validator(mode="after")
    def _check_capacity(self) -> Self:
        if self.capacity is None:
            return self
        if self.servers == "infinite":
            refuse(
                f"Infinite servers have room for all. Leave this out, or make `servers` "
                f"{self.capacity} to turn away those who find so many.",
                "capacity",
            )
        if self.capacity < self.server_count:
            refuse(
                f"Capacity counts the customers in service too, so {self.capacity} is too few for "
                f"{self.server_count} servers. Give servers plus waiting places, or leave it out.",
                "capacity",
            )
        self._require_room(self.capacity, "capacity")
        if self.batch and self.batch.acceptance == "whole":
            least = self.batch.size.support[0]
            if least > self.capacity:
                refuse(f"No batch would fit whole: the least holds {least:g}.", "capacity")
        return self

    def _require_room(self, most: int, field: str) -> None:
        if self.initial_customers > most:
            refuse(f"Must be at most the `{field}`, {most}.", "initial_customers")
        if self.vacation and (self.vacation.customers or 0) > most:
            refuse(
                f"Service would never start. Make this at most the `{field}`, {most}.",
                *("vacation", "customers"),
            )

    @property
    def shifts(self) -> ShiftPlan | None:
        servers: object = self.servers
        return servers if type(servers) is ShiftPlan else None

    @property
    def server_count(self) -> float:
        """Under a shift plan, the most that are ever on duty."""
        if plan := self.shifts:
            return max(plan.counts)
        return math.inf if self.servers == "infinite" else self.servers

    @property
    def mean_batch(self) -> float:
        """The customers that one of its `arrivals` brings."""
        return self.batch.size.mean if self.batch else 1

    @property
    def has_line(self) -> bool:
        """Whether anyone can find every server taken or away, and stay."""
        if self.vacation or self.dispatch != "shared":
            return True
        return self.servers not in ("infinite", self.capacity)

    @property
    def has_classes(self) -> bool:
        return False

    @property
    def order(self) -> Discipline:
        """The discipline, or `fcfs` where it cannot matter. Solvers read this."""
        if self.discipline.startswith("priority") and not self.has_classes:
            return "fcfs"
        # Even with a server each, those who share get the mean of unequal speeds.
        pools_speeds = self.discipline == "processor_sharing" and len(set(self.speeds or ())) > 1
        return self.discipline if self.has_line or pools_speeds else "fcfs"

    @property
    def can_abandon(self) -> bool:
        """Whether patience can ever run out: it runs only until service first starts."""
        crowded_start = self.order == "lcfs_preemptive" and self.initial_customers > self._per_line
        return self.sheds_load or bool(self.vacation) or crowded_start

    @property
    def sheds_load(self) -> bool:
        """Whether patience can run out while the line is long, and so may keep it from growing."""
        if self.order == "processor_sharing":
            return bool(self.shifts and 0 in self.shifts.counts)
        if self.order == "lcfs_preemptive":
            return bool(self.shifts) or self._most_at_once > self._per_line
        return self.has_line

    @property
    def _most_at_once(self) -> float:
        """The most customers who join the line before a server chooses among them."""
        return self.batch.size.support[1] if self.batch else 1

    @property
    def _per_line(self) -> float:
        return self.server_count if self.dispatch == "shared" else 1

    @property
    def top_speed(self) -> float:
        """The service that a long line gets in one time unit, in servers."""
        return top_speed(self, self.dispatch)

    def station_features(self, at: str) -> Features:
        """The features of these fields, for a station that the pointer `at` leads to."""
        return {feature: f"{at}/{field}" for feature, field in self._features()}

    def _features(self) -> Iterator[tuple[Feature, str]]:
        if self.dispatch != "shared":
            yield Feature.SEPARATE_LINES, "dispatch"
        if self.shifts:
            yield Feature.SHIFTS, "servers"
        elif self.servers != 1:
            infinite = self.servers == "infinite"
            yield Feature.INFINITE_SERVERS if infinite else Feature.SEVERAL_SERVERS, "servers"
        if self.capacity is not None:
            roomless = self.capacity == self.servers
            yield Feature.NO_WAITING_ROOM if roomless else Feature.FINITE_BUFFER, "capacity"
        if self.discipline != "fcfs" and self.order != "fcfs":
            yield Feature[self.order.upper()], "discipline"
        if self.vacation:
            yield self.vacation.feature, "vacation"
        for field, feature in _PLAIN_FEATURES.items():
            if getattr(self, field):
                yield feature, field

    def time_features(
        self, at: str, service: Distribution | None, patience: Distribution | None
    ) -> Features:
        """The features of a service time and a patience that stand at `at` and apply here."""
        found: Features = {}
        if service and not service.is_exponential:
            found[Feature.GENERAL_SERVICE] = f"{at}/service"
        if patience and self.can_abandon:
            found[Feature.PATIENCE] = f"{at}/patience"
            if not patience.is_exponential:
                found[Feature.GENERAL_PATIENCE] = f"{at}/patience"
            if self.order == "lcfs_preemptive":
                found[Feature.LCFS_PREEMPTIVE_PATIENCE] = f"{at}/patience"
        return found


_ABSENCES = ("multiple", "single")
_PLAIN_FEATURES = {
    "speeds": Feature.SPEEDS,
    "jockeying": Feature.JOCKEYING,
    "balking": Feature.BALKING,
    "batch": Feature.BATCHES,
    "first_service": Feature.FIRST_SERVICE,
    "load_factors": Feature.LOAD_FACTORS,
    "initial_customers": Feature.INITIAL_CUSTOMERS,
}
