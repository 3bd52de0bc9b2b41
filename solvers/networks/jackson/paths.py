"""The paths of a class, if the stays along each are independent.

They are where no one who comes later can get ahead (Walrand and Varaiya). The first and the last
queue may have several servers (Burke; Schassberger and Daduna). A customer at a delay station
affects no one, so those before the first queue and after the last are free.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solvers.model.distributions import Distribution, Erlang
from solvers.model.network import CustomerClass, ResolvedNetwork
from solvers.model.network.resolved import Mask
from solvers.model.validation import echo

MOST_PATHS = 1000
MOST_STOPS = 100_000


class Path(NamedTuple):
    chance: float
    stops: list[int]


class NotExact(Exception):
    """Says why the distribution of the time from end to end is not known."""


def stage_count(service: Distribution) -> int | None:
    """How many equal exponential stages make a time: 0 if it is constant, None if none do."""
    if service.is_exponential:
        return 1
    if isinstance(service, Erlang):
        return service.phases
    return None if service.scv else 0


class Paths:
    def __init__(self, network: ResolvedNetwork) -> None:
        self.network = network
        self._bypassed: dict[tuple[int, int], Mask] = {}

    def of(self, customers: CustomerClass) -> list[Path]:
        """Raises `NotExact` unless all are free of overtaking."""
        paths, stops = [], 0
        for path in self._walk(customers):
            self._check(customers, path.stops)
            paths.append(path)
            stops += len(path.stops)
            if len(paths) > MOST_PATHS or stops > MOST_STOPS:
                raise NotExact(
                    f"there are more than {MOST_PATHS:,} paths, or {MOST_STOPS:,} stops on them"
                )
        return paths

    def _name(self, station: int) -> str:
        return echo(self.network.stations[station].name)

    def _walk(self, customers: CustomerClass) -> Iterator[Path]:
        routing, exits = customers.route.routing, customers.route.exits
        if routing is None or exits is None:
            raise NotExact("`visits` does not say which paths customers take, as `routing` does")
        _, group = connected_components(routing, connection="strong")
        again = customers.route.visited & (
            (np.bincount(group)[group] > 1) | (routing.diagonal() > 0)
        )
        if again.any():
            name = self._name(int(again.argmax()))
            raise NotExact(f"a customer can return to {name}, and its stays are then dependent")
        shares = customers.entry_rates / customers.arrival_rate
        pending = [(0, station, float(shares[station])) for station in customers.arrivals]
        stops: list[int] = []
        while pending:
            depth, station, chance = pending.pop()
            stops[depth:] = [station]
            if exits[station]:
                yield Path(chance * float(exits[station]), stops.copy())
            row = slice(routing.indptr[station], routing.indptr[station + 1])
            onward = zip(routing.indices[row].tolist(), routing.data[row].tolist(), strict=True)
            pending += [(depth + 1, target, chance * share) for target, share in onward]

    def _check(self, customers: CustomerClass, stops: Sequence[int]) -> None:
        nodes = self.network.stations
        for station in stops:
            self._check_stay(customers, station, alone=len(stops) == 1)
        queues = [place for place, station in enumerate(stops) if not nodes[station].is_delay]
        core = np.array(stops[queues[0] : queues[-1] + 1] if queues else [], dtype=int)
        for station in core[1:-1].tolist():
            if not self._keeps_order(station):
                raise NotExact(
                    f"customers can pass each other at {self._name(station)}, between two queues, "
                    "which makes their stays dependent"
                )
        for place, (station, following) in enumerate(pairwise(core.tolist()), 1):
            bypassed = self._reached_otherwise(station, following)
            if bypassed is not None and (met := bypassed[core[place:]]).any():
                raise NotExact(
                    f"more than one way leads from {self._name(station)} to "
                    f"{self._name(core[place + met.argmax()])}, so customers may be overtaken"
                )

    def _check_stay(self, customers: CustomerClass, station: int, *, alone: bool) -> None:
        node = self.network.stations[station]
        if node.order != "fcfs":
            raise NotExact(f"{self._name(station)} does not serve in order of arrival")
        if node.station.load_factors:
            raise NotExact(f"{self._name(station)} has `load_factors`")
        if not alone and stage_count(customers.service[station]) is None:
            raise NotExact(
                f"the delay at {self._name(station)} is not exponential, Erlang or constant"
            )

    def _keeps_order(self, station: int) -> bool:
        node = self.network.stations[station]
        if not node.is_delay:
            return node.servers == 1
        times = [customers.service[station] for customers in self.network.visitors(station)]
        return all(not time.scv and time.mean == times[0].mean for time in times)

    @cached_property
    def _links(self) -> csr_array:
        """The moves that any class makes. One that is given by `visits` may make any."""
        count = len(self.network.stations)
        links = csr_array((count, count))
        for customers in self.network.classes:
            route = customers.route
            if route.routing is None:
                raise NotExact(f"the `visits` of class {echo(customers.name)} may hide a bypass")
            links = links + csr_array(route.routing.multiply(route.visited[:, None]))
        links.eliminate_zeros()
        return links

    def _reached_otherwise(self, station: int, following: int) -> Mask | None:
        """The stations that can be reached by leaving `station` for another than `following`."""
        links = self._links
        targets = links.indices[links.indptr[station] : links.indptr[station + 1]]
        if len(targets) == 1:
            return None
        if (station, following) not in self._bypassed:
            others = targets[targets != following]
            steps = dijkstra(links, indices=others, unweighted=True, min_only=True)
            self._bypassed[station, following] = np.isfinite(steps)
        return self._bypassed[station, following]
