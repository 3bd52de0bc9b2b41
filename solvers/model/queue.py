"""A model of one station, whose customers are all alike."""

from fractions import Fraction
from typing import Literal, Self

from pydantic import model_validator

from solvers.model.distributions import (
    AnyArrivals,
    AnyDistribution,
    Distribution,
    Geometric,
    Schedule,
)
from solvers.model.features import Feature, Features
from solvers.model.fields import Count, TimeUnit, refuse
from solvers.model.mechanisms import WHOLE_TYPES, is_whole
from solvers.model.stability import keeps_up, lasting_work, require_stable
from solvers.model.station import Station

Slotting = Literal["early_arrival", "late_arrival"]


class Queue(Station):
    """One station."""

    kind: Literal["queue"] = "queue"
    time_unit: TimeUnit | None = None
    """The unit of plain numbers and of results. With it, write "3 min" or "120/h" anywhere."""
    arrivals: AnyArrivals
    """The time between arrivals, such as {"rate": 9}."""
    service: AnyDistribution
    """The service time, such as {"mean": 2}."""
    population: Count | None = None
    """A finite source of so many customers. `arrivals` is then one idle customer's time away."""
    slotted: Slotting | None = None
    """Discrete time, with all times in slots. Arrivals come at the start or the end of a slot."""
    classes: None = None
    """A list of classes makes this a queue with several kinds of customer."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.population is not None:
            self._require_room(self.population, "population")
            if self.batch:
                refuse("Customers of a finite source return one by one. Leave this out.", "batch")
            if not self.arrivals.is_renewal:
                refuse("With a `population`, give one customer's time away.", "arrivals")
        if self.slotted:
            require_slots(self, arrivals=self.arrivals, service=self.service)
        return self

    @property
    def arrival_rate(self) -> float:
        """Customers offered in one time unit, with each member of a batch counted."""
        return self.arrivals.rate * self.mean_batch

    @property
    def offered_load(self) -> float:
        """The service time that arrives in one time unit, in Erlangs."""
        return self.arrival_rate * self.service.mean

    @property
    def spare_servers(self) -> float:
        """Servers less the offered load, to full precision however near the two are."""
        if self.servers == "infinite":
            return self.server_count
        if self.offered_load < 0.999 * self.servers:
            return self.servers - self.offered_load
        size = self.batch.size.exact_mean if self.batch else 1
        load = size * self.service.exact_mean / self.arrivals.exact_mean
        return float(Fraction(self.servers) - load)

    def features(self) -> Features:
        found = self.station_features("/model")
        found |= self.time_features("/model", self.service, self.patience)
        found |= arrival_features("/model", self.arrivals, slotted=bool(self.slotted))
        if self.population is not None:
            found[Feature.FINITE_SOURCE] = "/model/population"
        if self.slotted:
            found[Feature.SLOTTED] = "/model/slotted"
        return found

    @property
    def is_stable(self) -> bool:
        return keeps_up(self._lasting_work, self.top_speed)

    def require_stable(self) -> None:
        """A schedule has no steady state to lack, so it is left to whatever can take one."""
        if not isinstance(self.arrivals, Schedule):
            require_stable(self._lasting_work, self, place="The queue", at="/model")

    @property
    def _lasting_work(self) -> float:
        if self.population is not None or self.arrivals.ends:
            return 0.0
        return lasting_work(self, self.offered_load, self.patience)


def arrival_features(at: str, arrivals: Distribution, *, slotted: bool) -> Features:
    """In slotted time, geometric gaps are the Poisson stream."""
    if arrivals.is_exponential or (slotted and isinstance(arrivals, Geometric)):
        return {}
    if isinstance(arrivals, Schedule):
        return {Feature.SCHEDULE: f"{at}/arrivals"}
    found = {Feature.GENERAL_ARRIVALS: f"{at}/arrivals"}
    if not arrivals.is_renewal:
        found[Feature.CORRELATED_ARRIVALS] = f"{at}/arrivals"
    return found


def require_slots(station: Station, **times: Distribution | None) -> None:
    """Refuse a time of a slotted model, the station's own or a given one, that is not whole."""
    times = {"patience": station.patience, "first_service": station.first_service} | times
    times["vacation/duration"] = station.vacation.duration if station.vacation else None
    for field, time in times.items():
        if time and not is_whole(time):
            path = [int(key) if key.isdigit() else key for key in field.split("/")]
            refuse(f"In slotted time, this is a whole number of slots. {WHOLE_TYPES}", *path)
    plan = station.shifts
    between_slots = {
        "load_factors": station.load_factors,
        "speeds": station.speeds,
        "discipline": station.order == "processor_sharing",
        "servers": plan and any(time % 1 for time in (*plan.starts, plan.period or 0)),
    }
    for field, found in between_slots.items():
        if found:
            refuse("This makes things happen inside a slot. Change it, or drop `slotted`.", field)
