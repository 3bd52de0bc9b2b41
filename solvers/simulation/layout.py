"""Any model that can be simulated, seen as a network, with the places where it is measured."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from solvers.model.distributions import Distribution
from solvers.model.errors import pointer_to
from solvers.model.multiclass import MulticlassQueue
from solvers.model.network import CustomerClass, Network, Node, ResolvedNetwork
from solvers.model.network.resolved import Origin, Route
from solvers.model.queue import Queue, Slotting

Simulable = Queue | MulticlassQueue | Network


class Place(NamedTuple):
    """Where a result has a set of measures, and which of the optional ones it has."""

    station: int | None
    """None from end to end, which at a single queue is its one station."""
    group: int | None
    """The class, or None for all of them."""
    staffed: bool
    """Whether it has servers, and finitely many."""
    blocks: bool
    abandons: bool
    loses_copies: bool
    """From end to end: whether one customer who enters can be lost several times over."""


@dataclass(frozen=True, eq=False)
class Layout:
    model: Simulable

    @property
    def is_queue(self) -> bool:
        return not isinstance(self.model, Network)

    @property
    def slotted(self) -> Slotting | None:
        return None if isinstance(self.model, Network) else self.model.slotted

    @cached_property
    def network(self) -> ResolvedNetwork:
        model = self.model
        if isinstance(model, Network):
            return model.resolved
        node = Node(
            name="",
            servers=model.server_count,
            order=model.order,
            station=model,
            pointer="/model",
            capacity=model.capacity,
            blocking="reject",
        )
        if isinstance(model, Queue):
            times = model.arrivals, model.service, model.patience
            return ResolvedNetwork((node,), (_class(model, None, 1, *times),))
        classes = (
            _class(model, s.name, s.priority, s.arrivals, s.service, s.patience)
            for s in model.streams
        )
        return ResolvedNetwork((node,), tuple(classes))

    @cached_property
    def places(self) -> dict[str, Place]:
        """By pointer: the system and its classes, then each station and its classes."""
        stations, classes = self.network.stations, self.network.classes
        blocks = any(n.blocking not in (None, "reject") or not n.synchronized for n in stations)
        found = {}
        for at in [None] if self.is_queue else [None, *range(len(stations))]:
            staffed = (self.is_queue or at is not None) and stations[at or 0].servers < math.inf
            here = [g for g, c in enumerate(classes) if c.name and (at is None or at in c.service)]
            for group in (None, *here):
                among = classes if group is None else [classes[group]]
                abandons = any(c.patience if at is None else at in c.patience for c in among)
                loses_copies = at is None and any(map(self._loses_copies, among))
                place = Place(at, group, staffed, staffed and blocks, abandons, loses_copies)
                found[self.place(at, group)] = place
        return found

    def place(self, station: int | None = None, group: int | None = None) -> str:
        """Where the measures of a station, a class, both or neither stand in the result."""
        path: list[str] = []
        if station is not None and not self.is_queue:
            path += ["stations", self.network.stations[station].name]
        if group is not None and (name := self.network.classes[group].name):
            path += ["classes", name]
        return pointer_to(path or ["system"])

    def source(self, kind: str, station: int | None = None, group: int | None = None) -> str:
        """The name of a stream of random numbers, the same for every engine and for like models."""
        place = self.place(station, group)
        return kind if place == "/system" else f"{kind} at {place}"

    def _loses_copies(self, customers: CustomerClass) -> bool:
        """Whether a class can be turned away anywhere after a station that multiplies it."""
        stations, routing = self.network.stations, customers.route.routing
        multiplying = [at for at in customers.service if stations[at].multiplication > 1]
        if routing is None or not multiplying or not (onward := routing[multiplying]).nnz:
            return False
        steps = csgraph.dijkstra(routing, indices=np.unique(onward.indices), min_only=True)
        reached = (stations[at] for at in np.flatnonzero(np.isfinite(steps)))
        return any(node.blocking == "reject" or node.station.balking for node in reached)


@cache
def _one_stop(*, closed: bool) -> Route:
    return Route(
        reference=0,
        visited=np.ones(1, dtype=bool),
        routing=csr_array([[float(closed)]]),
        exits=None if closed else np.ones(1),
        visits=np.ones(1),
    )


def _class(
    model: Queue | MulticlassQueue,
    name: str | None,
    priority: int,
    arrivals: Distribution,
    service: Distribution,
    patience: Distribution | None,
) -> CustomerClass:
    population = model.population if isinstance(model, Queue) else None
    rate = 0 if population else arrivals.rate * (model.batch.size.mean if model.batch else 1)
    return CustomerClass(
        name=name,
        is_open=not population,
        population=population or 0,
        think_time=arrivals.mean if population else 0.0,
        time_away=arrivals if population else None,
        priority=priority,
        arrivals={} if population else {0: arrivals},
        entry_rates=np.array([rate], dtype=float),
        service={0: service},
        patience={0: patience} if patience else {},
        route=_one_stop(closed=bool(population)),
        origin=Origin(),
    )
