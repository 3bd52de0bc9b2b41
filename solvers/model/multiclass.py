"""A model of one station with several classes of customer."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solvers.model.distributions import AnyArrivals, AnyDistribution, Distribution, Schedule
from solvers.model.features import Feature, Features
from solvers.model.fields import Count, Name, Schema, TimeUnit, refuse
from solvers.model.queue import Slotting, arrival_features, require_slots
from solvers.model.stability import lasting_work, require_stable
from solvers.model.station import Station
from solvers.model.validation import echo, require_distinct_names


class QueueClass(Schema):
    """A class of customer at a queue. What it leaves out, it takes from the queue."""

    name: Name
    """What the result calls this class."""
    arrivals: AnyArrivals | None = None
    """The time between its arrivals."""
    service: AnyDistribution | None = None
    """Its service time."""
    patience: AnyDistribution | None = None
    """How long it waits for service to start before it leaves."""
    priority: Count | None = None
    """1 is served first, and equals share a line. By default, the place in the list."""


@dataclass(frozen=True, kw_only=True)
class Stream:
    """A class with no shorthand left. Solvers read this form."""

    name: str
    arrivals: Distribution
    service: Distribution
    patience: Distribution | None
    priority: int
    """1 for every class, unless the discipline has priorities."""
    arrival_rate: float
    """Customers offered in one time unit, with each member of a batch counted."""

    @property
    def offered_load(self) -> float:
        return self.arrival_rate * self.service.mean


class MulticlassQueue(Station):
    """One station with several classes of customer."""

    kind: Literal["queue"] = "queue"
    time_unit: TimeUnit | None = None
    """The unit of plain numbers and of results. With it, write "3 min" or "120/h" anywhere."""
    classes: Annotated[list[QueueClass], Field(min_length=1)]
    """The classes, each with a `name`."""
    arrivals: AnyArrivals | None = None
    """For each class that has none of its own."""
    service: AnyDistribution | None = None
    """For each class that has none of its own."""
    slotted: Slotting | None = None
    """Discrete time, with all times in slots. Arrivals come at the start or the end of a slot."""

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        require_distinct_names([entry.name for entry in self.classes], "classes")
        for field in ("arrivals", "service", "patience"):
            if getattr(self, field) and all(getattr(entry, field) for entry in self.classes):
                refuse(f"Every class has its own `{field}`. Leave this out, or add a class.", field)
        for index, entry in enumerate(self.classes):
            if entry.priority and not self.discipline.startswith("priority"):
                refuse(
                    f"The `{self.discipline}` discipline has no priorities. Leave this out, or set "
                    "`discipline` to priority, priority_resume or priority_restart.",
                    *("classes", index, "priority"),
                )
        _ = self.streams
        if self.slotted:
            own = {
                f"classes/{index}/{field}": getattr(entry, field)
                for index, entry in enumerate(self.classes)
                for field in ("arrivals", "service", "patience")
            }
            require_slots(self, arrivals=self.arrivals, service=self.service, **own)
        return self

    @property
    def has_classes(self) -> bool:
        return True

    @property
    def _most_at_once(self) -> float:
        return super()._most_at_once * (len(self.classes) if self.slotted else 1)

    @cached_property
    def streams(self) -> tuple[Stream, ...]:
        return tuple(self._stream(index, entry) for index, entry in enumerate(self.classes))

    def _stream(self, index: int, entry: QueueClass) -> Stream:
        arrivals, service = entry.arrivals or self.arrivals, entry.service or self.service
        if arrivals is None or service is None:
            field = "arrivals" if arrivals is None else "service"
            refuse(f"Give class {echo(entry.name)} its `{field}`.", "classes", index, field)
        return Stream(
            name=entry.name,
            arrivals=arrivals,
            service=service,
            patience=entry.patience or self.patience,
            priority=(entry.priority or index + 1) if self.order.startswith("priority") else 1,
            arrival_rate=arrivals.rate * self.mean_batch,
        )

    def features(self) -> Features:
        found = self.station_features("/model")
        for index, (entry, stream) in enumerate(zip(self.classes, self.streams, strict=True)):
            own = f"/model/classes/{index}"
            at = {
                field: own if getattr(entry, field) else "/model"
                for field in ("arrivals", "service", "patience")
            }
            found = (
                arrival_features(at["arrivals"], stream.arrivals, slotted=bool(self.slotted))
                | self.time_features(at["service"], stream.service, None)
                | self.time_features(at["patience"], None, stream.patience)
                | found
            )
        if self.slotted:
            found[Feature.SLOTTED] = "/model/slotted"
        return found

    def require_stable(self) -> None:
        """Refuse the model only if even its highest priority is overloaded, with no schedule."""
        if any(isinstance(stream.arrivals, Schedule) for stream in self.streams):
            return
        first = min(stream.priority for stream in self.streams)
        served_first = [stream for stream in self.streams if stream.priority == first]
        work = math.fsum(lasting_work(self, s.offered_load, s.patience) for s in served_first)
        whole = len(served_first) == len(self.streams)
        place = "The queue" if whole else f"Even the first class, {echo(served_first[0].name)},"
        require_stable(work, self, place=place, at="/model")
