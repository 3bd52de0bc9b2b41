"""A network as its chain sees it: the visited stations, and the think time as one more stop."""

from dataclasses import dataclass
from functools import cached_property

from solvers.model.distributions import Exponential
from solvers.model.distributions.base import Distribution
from solvers.model.network import ResolvedNetwork
from solvers.networks.markov.records import NONE

UNLIMITED = 2**62

# The chances of the destinations that a customer in service may still take. NONE leaves.
Aim = tuple[tuple[int, float], ...]


@dataclass(frozen=True, kw_only=True)
class Stop:
    station: int | None
    """Its index in the network; None for the think time."""
    service: Distribution
    ways: Aim
    servers: int = UNLIMITED
    capacity: int = UNLIMITED
    rule: str | None = None
    factors: tuple[float, ...] = ()
    arrivals: Distribution | None = None


def phase_count(time: Distribution) -> int:
    return 1 if time.is_exponential else time.phase_count or 0


def only(target: int) -> Aim:
    return ((target, 1.0),)


@dataclass(frozen=True)
class Plan:
    stops: tuple[Stop, ...]
    population: int
    """0 if the network is open."""

    @property
    def rest(self) -> int:
        """The stop of the think time, or NONE."""
        return len(self.stops) - 1 if self.stops[-1].station is None else NONE

    def most(self, stop: int) -> int:
        return min(self.stops[stop].capacity, self.population or UNLIMITED)

    def seats(self, stop: int) -> int:
        """The most servers that can be taken."""
        return min(self.most(stop), self.stops[stop].servers)

    def bound_by(self, stop: int, *rules: str) -> list[int]:
        """The destinations of a stop that have one of these rules."""
        targets = [target for target, _ in self.stops[stop].ways if target not in (NONE, stop)]
        return [target for target in targets if self.stops[target].rule in rules]

    def guards(self, stop: int) -> list[int]:
        """The destinations for which a stop holds customers before their service."""
        return [] if stop == self.rest else self.bound_by(stop, "before_service")

    @cached_property
    def feeders(self) -> list[list[int]]:
        """For each stop, those where a served customer may wait for it."""
        found: list[list[int]] = [[] for _ in self.stops]
        for stop in range(len(self.stops)):
            for target in self.bound_by(stop, "after_service", "before_service"):
                found[target].append(stop)
        return found

    def first_aims(self, stop: int) -> dict[Aim, float]:
        """What a customer may settle on when it gets a server, with the chances."""
        ways, guards = self.stops[stop].ways, self.guards(stop)
        if not guards:
            return {ways: 1.0}
        aims = {only(target): chance for target, chance in ways if target in guards}
        if others := [(target, chance) for target, chance in ways if target not in guards]:
            total = sum(chance for _, chance in others)
            aims[tuple((target, chance / total) for target, chance in others)] = total
        return aims

    def aims(self, stop: int) -> list[Aim]:
        """Those, and the aims of repeated services."""
        repeats = self.bound_by(stop, "repeat_random", "repeat_fixed")
        later = [self.aim_after(stop, target) for target in repeats]
        return list(dict.fromkeys([*self.first_aims(stop), *later]))

    def aim_after(self, stop: int, target: int) -> Aim:
        """The aim of a service that is repeated because a target was full."""
        return only(target) if self.stops[target].rule == "repeat_fixed" else self.stops[stop].ways


def plan_of(network: ResolvedNetwork) -> Plan:
    (customers,) = network.classes
    route = customers.route
    routing = route.routing
    assert routing is not None
    places = {station: place for place, station in enumerate(sorted(customers.service))}

    def ways(station: int) -> Aim:
        row = slice(*routing.indptr[station : station + 2])
        targets = [places[target] for target in routing.indices[row].tolist()]
        found = list(zip(targets, routing.data[row].tolist(), strict=True))
        if route.exits is not None and route.exits[station] > 0:
            found.append((NONE, float(route.exits[station])))
        return tuple(found) if len(found) > 1 else only(found[0][0])

    def stop(station: int) -> Stop:
        node = network.stations[station]
        thinks_next = customers.think_time and station == route.reference
        return Stop(
            station=station,
            service=customers.service[station],
            ways=only(len(places)) if thinks_next else ways(station),
            servers=int(min(node.servers, UNLIMITED)),
            capacity=min(node.capacity or UNLIMITED, UNLIMITED),
            rule=node.blocking if node.capacity else None,
            factors=tuple(node.station.load_factors or ()),
            arrivals=customers.arrivals.get(station),
        )

    stops = [stop(station) for station in places]
    if customers.think_time:
        thought = Exponential(mean=customers.think_time)
        stops.append(Stop(station=None, service=thought, ways=ways(route.reference)))
    return Plan(tuple(stops), customers.population)
