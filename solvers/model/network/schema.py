"""A network as callers write it."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solvers.model.features import Features
from solvers.model.fields import TimeUnit, refuse
from solvers.model.network.parts import Customers, NetworkClass, NetworkStation
from solvers.model.network.resolution import resolve
from solvers.model.network.resolved import Blocking, ResolvedNetwork
from solvers.model.network.traits import network_features
from solvers.model.validation import echo, require_distinct_names


class Network(Customers):
    """Several stations. With no `routing` or `visits`, customers take them in the listed order."""

    kind: Literal["network"] = "network"
    time_unit: TimeUnit | None = None
    """The unit of plain numbers and of results. With it, write "3 min" or "120/h" anywhere."""
    stations: Annotated[list[NetworkStation], Field(min_length=1)]
    """The stations, each with a `name`."""
    classes: Annotated[list[NetworkClass], Field(min_length=1)] | None = None
    """Classes of customer, each closed (with a `population`) or open (with `arrivals`)."""
    blocking: Blocking | None = None
    """The rule for each station that has a `capacity` and no `blocking` of its own."""

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        require_distinct_names([station.name for station in self.stations], "stations")
        if self.classes:
            self._check_classes(self.classes)
        classes = self.resolved.classes
        if not any(customers.is_open or customers.population for customers in classes):
            refuse(
                "There are no customers. Make this 1 or more.",
                *classes[0].origin.path("population"),
            )
        for index, station in enumerate(self.stations):
            entries = [c.arrivals[index] for c in classes if index in c.arrivals]
            if station.arrivals and not any(entry is station.arrivals for entry in entries):
                refuse(
                    f"No class takes the `arrivals` of station {echo(station.name)}: a class with "
                    "a `population` has none, and its own override them. Leave them out, or list "
                    "an open class for them under `classes`.",
                    *("stations", index, "arrivals"),
                )
            if station.batch and not entries:
                refuse("Only `arrivals` from outside come in batches.", "stations", index, "batch")
        return self

    def _check_classes(self, classes: list[NetworkClass]) -> None:
        require_distinct_names([entry.name for entry in classes], "classes")
        if self.population is not None:
            refuse("With `classes`, each closed class has its own `population`.", "population")
        closed = any(entry.population is not None for entry in classes)
        for field in ("think_time", "reference"):
            if getattr(self, field) and not closed:
                refuse("No class has a `population`, so none has a cycle. Leave this out.", field)
        if any(station.discipline.startswith("priority") for station in self.stations):
            return
        for index, entry in enumerate(classes):
            if entry.priority:
                refuse(
                    "No station's `discipline` has priorities. Leave this out, or set one to "
                    "priority, priority_resume or priority_restart.",
                    *("classes", index, "priority"),
                )

    @cached_property
    def resolved(self) -> ResolvedNetwork:
        """The form that solvers read. It is built once, as the model is validated."""
        return resolve(self.stations, self.classes, self, self.blocking)

    @cached_property
    def _features(self) -> Features:
        return network_features(self.resolved)

    def features(self) -> Features:
        return self._features

    def require_stable(self) -> None:
        """This takes the traffic equations, so each method sees to it (`networks.stability`)."""
