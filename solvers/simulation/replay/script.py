"""What is to be replayed, as arrays, and the checks that can be made before it runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np

from solvers.model.errors import InvalidRequest
from solvers.model.fields import LARGEST, Floats
from solvers.model.network import Network
from solvers.model.network.resolved import Blocking
from solvers.model.validation import echo, validate

# The engine wants distributions. These are never drawn from, and bring no tolerance for ties.
_STAND_IN = {"mean": 1}


class Stop(NamedTuple):
    """A station of a script."""

    service_times: Floats
    fields: Mapping[str, Any]
    """Its `name`, and any other fields of a network's station."""

    @property
    def initial_customers(self) -> int:
        return int(self.fields.get("initial_customers", 0))


@dataclass(frozen=True, eq=False)
class Script:
    stops: Sequence[Stop]
    arrivals: Floats
    """At the first station. A closed script has none."""
    gaps: bool = False
    """Whether `arrivals` holds the times between them."""
    start: float = 0.0
    blocking: Blocking | None = None

    @property
    def is_closed(self) -> bool:
        return not len(self.arrivals)

    @property
    def initial_customers(self) -> int:
        return sum(stop.initial_customers for stop in self.stops)

    @property
    def repeats(self) -> bool:
        return self.blocking in ("repeat_random", "repeat_fixed")

    def network(self) -> Network:
        """The stations and routes, with stand-ins for the times."""
        stations = [{**stop.fields, "service": _STAND_IN} for stop in self.stops]
        document: dict[str, Any] = {"stations": stations, "blocking": self.blocking}
        if self.is_closed:
            document["population"] = self.initial_customers
        else:
            stations[0]["arrivals"] = _STAND_IN
        try:
            return validate(Network, document)
        except InvalidRequest as refusal:
            _refuse(*_in_terms_of_replay(**refusal.faults[0]))

    def check(self) -> None:
        self._check_times()
        for index, stop in enumerate(self.stops):
            if stop.initial_customers > len(stop.service_times):
                self.refuse_short_list(index, stop.initial_customers)
        resolved = self.network().resolved
        passing = len(self.arrivals)
        for index, (stop, node) in enumerate(zip(self.stops, resolved.stations, strict=True)):
            if stop.initial_customers and index not in resolved.classes[0].service:
                _refuse(
                    f"/stations/{index}/initial_customers",
                    "No route keeps coming to this station. Lead a `route_sequence` to it, or "
                    "start these customers elsewhere.",
                )
            if node.capacity and (index == 0 or node.blocking == "reject"):
                passing = 0
            passing += stop.initial_customers
            if not self.is_closed and passing > len(stop.service_times):
                self.refuse_short_list(index, passing)
            if self.is_routed:
                passing = 0

    @property
    def is_routed(self) -> bool:
        return any(stop.fields.get("route_sequence") for stop in self.stops)

    def refuse_short_list(self, station: int, needed: int) -> NoReturn:
        stop = self.stops[station]
        _refuse(
            f"/stations/{station}/service_times/{len(stop.service_times)}",
            f"Station {echo(stop.fields['name'])} admits at least {needed:,} and has service "
            f"times for {len(stop.service_times):,}. Give one for each customer that it admits.",
        )

    def _check_times(self) -> None:
        _require_times(self.arrivals, "/interarrival_times" if self.gaps else "/arrival_times")
        for index, stop in enumerate(self.stops):
            _require_times(stop.service_times, f"/stations/{index}/service_times")
        if self.gaps or self.is_closed:
            return
        if self.arrivals[0] < self.start:
            _refuse("/arrival_times/0", f"This is before `start_time`, {self.start}. Lower that.")
        for index in np.flatnonzero(self.arrivals[1:] < self.arrivals[:-1])[:1]:
            _refuse(
                f"/arrival_times/{index + 1}",
                f"{self.arrivals[index + 1]} is earlier than the time before it, "
                f"{self.arrivals[index]}. Sort the arrivals, and their service times with them.",
            )


def _require_times(times: Floats, pointer: str) -> None:
    for index in np.flatnonzero(~((times >= 0) & (times <= LARGEST)))[:1]:
        _refuse(f"{pointer}/{index}", f"Must be from 0 to {LARGEST:g}, not {times[index]}.")


def _in_terms_of_replay(pointer: str, detail: str) -> tuple[str, str]:
    """A network's fault, reworded where it speaks of fields that a replay lacks."""
    station, _, field = pointer.removeprefix("/stations/").partition("/")
    if field.startswith("routing"):
        return f"/stations/{station}/route_sequence", (
            "From this station the routes do not work out. In an open replay every customer "
            "needs a way out, which is a null in a `route_sequence`. In a closed one no one may "
            "leave: give every station a `route_sequence` with no null, all in one circuit."
        )
    if field == "blocking":
        return "/blocking", (
            f"Station {station} can be full when a customer comes from another. Say what happens "
            "then: after_service, before_service, repeat_fixed or, in an open replay, reject."
        )
    return pointer, detail


def _refuse(pointer: str, detail: str) -> NoReturn:
    raise InvalidRequest(f"{pointer}: {detail}", faults=[{"pointer": pointer, "detail": detail}])
