"""Works out each class in full, from its own fields and those of the stations."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.model.distributions import Distribution
from solvers.model.fields import Floats, refuse
from solvers.model.network.nodes import resolve_nodes
from solvers.model.network.parts import Customers, NetworkClass, NetworkStation
from solvers.model.network.populations import conserved
from solvers.model.network.resolved import Blocking, CustomerClass, Origin, ResolvedNetwork
from solvers.model.network.routes import StatedRoute, route_of
from solvers.model.validation import echo, no_such

_MAPS = ("arrivals", "service", "routing", "visits", "patience")
# A class that gives its way in one form drops what the stations say in the other.
_RIVALS = {"routing": "visits", "visits": "routing"}


def resolve(
    stations: Sequence[NetworkStation],
    classes: Sequence[NetworkClass] | None,
    shared: Customers,
    blocking: Blocking | None,
) -> ResolvedNetwork:
    """`shared` holds the network's own population, think time and reference."""
    common = Origin(names=[station.name for station in stations], stand_ins=_stand_ins(stations))
    _require_known_destinations(stations)
    entries: Sequence[Customers] = classes or [shared]
    resolved = tuple(
        _customer_class(entry, shared, stations, _origin(entry, index, common))
        for index, entry in enumerate(entries)
    )
    nodes = resolve_nodes(stations, resolved, blocking)
    return ResolvedNetwork(nodes, tuple(conserved(customers, nodes) for customers in resolved))


def _stated_field(station: NetworkStation, field: str) -> Any:
    """A field that a class may override, with what stands in for it."""
    if field == "routing" and (sequence := station.route_sequence):
        return {name: count / len(sequence) for name, count in Counter(sequence).items() if name}
    if field == "service" and station.branches:
        return max(station.branches, key=lambda branch: branch.mean)
    return getattr(station, field)


def _stand_ins(stations: Sequence[NetworkStation]) -> dict[tuple[str, int], str]:
    """Where `_stated_field` reads another field than the one asked for."""
    return {
        (field, index): other
        for index, station in enumerate(stations)
        for field, other in (("routing", "route_sequence"), ("service", "branches"))
        if getattr(station, other)
    }


def _require_known_destinations(stations: Sequence[NetworkStation]) -> None:
    names = dict.fromkeys(station.name for station in stations)
    for index, station in enumerate(stations):
        for turn, name in enumerate(station.route_sequence or ()):
            if name is not None and name not in names:
                refuse(no_such("station", name, names), "stations", index, "route_sequence", turn)


def _origin(entry: Customers, index: int, common: Origin) -> Origin:
    if not isinstance(entry, NetworkClass):
        return common
    names = common.names
    maps = {field: given for field in _MAPS if (given := getattr(entry, field))}
    known = set(names)
    for field, given in maps.items():
        for name in given:
            if name not in known:
                detail = f"Class {echo(entry.name)}: {no_such('station', name, names)}"
                refuse(detail, "classes", index, field, name)
    return Origin(index, maps, names, common.stand_ins)


def _by_station(field: str, stations: Sequence[NetworkStation], origin: Origin) -> list[Any]:
    own = origin.maps.get(field, {})
    if _RIVALS.get(field) in origin.maps:
        return [own.get(station.name) for station in stations]
    return [own.get(station.name, _stated_field(station, field)) for station in stations]


def _given(field: str, stations: Sequence[NetworkStation], origin: Origin) -> dict[int, Any]:
    values = _by_station(field, stations, origin)
    return {index: value for index, value in enumerate(values) if value is not None}


def _customer_class(
    entry: Customers, shared: Customers, stations: Sequence[NetworkStation], origin: Origin
) -> CustomerClass:
    listed = entry if isinstance(entry, NetworkClass) else None
    is_open = entry.population is None
    arrivals = _given("arrivals", stations, origin) if is_open else {}
    service = _given("service", stations, origin)
    entry_rates = _entry_rates(arrivals, stations)
    stated = StatedRoute(
        names=origin.names,
        routing=_by_station("routing", stations, origin),
        visits=_by_station("visits", stations, origin),
        served=np.isin(np.arange(len(stations)), list(service)),
        entry_rates=entry_rates if is_open else None,
        multiplies=any(station.multiplication != 1 for station in stations),
        reference=None if is_open else entry.reference or shared.reference,
        origin=origin,
        class_name=listed.name if listed else None,
    )
    if is_open:
        _check_open(entry, stated, arrivals)
    route = route_of(stated)
    # With one class, a station that lacks a service time is a slip even where no one comes.
    for station in np.flatnonzero((route.visited | (listed is None)) & ~stated.served).tolist():
        stated.refuse(f"Give station {stated.name(station)} a `service` time.", "service", station)
    patience = _given("patience", stations, origin)
    think_time = shared.think_time if entry.think_time is None else entry.think_time
    return CustomerClass(
        name=stated.class_name,
        is_open=is_open,
        population=entry.population or 0,
        think_time=0.0 if is_open else think_time or 0.0,
        priority=(listed and listed.priority) or (origin.index or 0) + 1,
        arrivals=arrivals,
        entry_rates=entry_rates,
        service={index: time for index, time in service.items() if route.visited[index]},
        patience={index: time for index, time in patience.items() if route.visited[index]},
        route=route,
        origin=origin,
    )


def _entry_rates(arrivals: dict[int, Distribution], stations: Sequence[NetworkStation]) -> Floats:
    rates = np.zeros(len(stations))
    for index, time in arrivals.items():
        rates[index] = time.rate * stations[index].mean_batch
    return rates


def _check_open(entry: Customers, stated: StatedRoute, arrivals: dict[int, Distribution]) -> None:
    if not arrivals:
        stated.refuse(
            "There are no customers. Give a `population` that goes round, or `arrivals` at a "
            "station.",
            "population",
        )
    for field in ("think_time", "reference"):
        if getattr(entry, field):
            stated.refuse(
                f"`{field}` belongs to the cycle of a `population`, and these customers come from "
                "outside. Leave it out.",
                field,
            )
