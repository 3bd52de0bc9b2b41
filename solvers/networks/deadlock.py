"""Whether some stations can all be full and waiting on each other, from the routing alone.

A station sticks if its servers can all choose one full station that keeps them to their choice, or
if every destination is full and has them choose again.
"""

import heapq
import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from solvers.model.errors import Deadlock
from solvers.model.network import CustomerClass, ResolvedNetwork
from solvers.networks.solution import station_names

MOST_STEPS = 20_000
MOST_NAMED = 8

# By station: each set of others that, when full, can hold it up for good.
Traps = dict[int, list[frozenset[int]]]


def require_no_deadlock(network: ResolvedNetwork) -> None:
    """Raise `Deadlock` if the stations can lock, however seldom.

    It passes what the routing cannot decide: a lock that takes customers of several closed classes,
    or that involves `visits`, a `route_sequence`, patience or balking.
    """
    room = {
        index: node.capacity
        for index, node in enumerate(network.stations)
        if node.capacity and node.blocking not in (None, "reject") and not node.station.balking
    }
    if len(room) < 2:
        return
    opened = [customers for customers in network.classes if customers.is_open]
    groups: list[tuple[list[CustomerClass], float]] = [(opened, math.inf)]
    groups += [([*opened, c], c.population) for c in network.classes if not c.is_open]
    for classes, population in groups:
        if locked := _lock(_traps(network, classes, room), room, population):
            raise _deadlock_among(network, sorted(locked))


def _deadlock_among(network: ResolvedNetwork, stations: Sequence[int]) -> Deadlock:
    names = station_names(network, stations, MOST_NAMED)
    return Deadlock(
        f"Stations {names} can all be full, each waiting for room at another, and then no one "
        "there moves again. Use the `reject` rule at one of them, lift its capacity, or keep the "
        "population below their joint capacity.",
        pointer=f"{network.stations[stations[0]].pointer}/capacity",
    )


def _traps(
    network: ResolvedNetwork, classes: Sequence[CustomerClass], room: Collection[int]
) -> Traps:
    return {
        station: [trap for c in classes for trap in _traps_of(network, c, station)]
        for station in room
        if not network.stations[station].sequence
        and not any(station in customers.patience for customers in network.classes)
    }


def _traps_of(
    network: ResolvedNetwork, customers: CustomerClass, station: int
) -> Iterator[frozenset[int]]:
    route = customers.route
    thinks_next = customers.think_time and station == route.reference
    if route.routing is None or not route.visited[station] or thinks_next:
        return
    start, end = route.routing.indptr[station : station + 2]
    # One who comes back to the same station makes no room there.
    targets = [target for target in route.routing.indices[start:end].tolist() if target != station]
    kept = [target for target in targets if network.stations[target].blocking != "repeat_random"]
    yield from (frozenset([target]) for target in kept)
    leaves = route.exits is not None and route.exits[station] > 0
    if targets and not (kept or leaves):
        yield frozenset(targets)


def _pruned(traps: Traps) -> Traps:
    """Without the stations that depend on one that cannot stick."""
    left = dict(traps)
    dependents: dict[int, set[int]] = {}
    for station, own in traps.items():
        for target in itertools.chain(*own):
            dependents.setdefault(target, set()).add(station)
    doubtful = set(traps)
    while doubtful:
        station = doubtful.pop()
        left[station] = [trap for trap in left[station] if left.keys() >= trap]
        if not left[station]:
            del left[station]
            doubtful |= dependents.get(station, set()) & left.keys()
    return left


def _lock(traps: Traps, room: Mapping[int, int], population: float) -> frozenset[int]:
    """Stations that hold each other up and that the population can fill; none if none is found."""
    steps = itertools.count()
    while traps := _pruned(traps):
        start = min(traps)
        if locked := _lock_from(start, traps, room, population, steps):
            return locked
        if next(steps) > MOST_STEPS:
            fills = sum(room[station] for station in traps) <= population
            return frozenset(traps if fills else ())
        del traps[start]
    return frozenset()


def _lock_from(
    start: int, traps: Traps, room: Mapping[int, int], population: float, steps: Iterator[int]
) -> frozenset[int]:
    """Grow sets from a station, the least room first. Along single traps, this is Dijkstra's."""
    heap = [(room[start], 0, frozenset([start]), frozenset([start]), False)]
    seen = set()
    while heap:
        size, step, members, loose, forked = heapq.heappop(heap)
        if size > population or step > MOST_STEPS:
            break
        if not loose:
            return members
        if (key := (loose, members if forked else None)) in seen:
            continue
        seen.add(key)
        station = min(loose)
        for trap in traps[station]:
            added = trap - members
            grown = members | added, (loose - {station}) | added, forked or len(trap) > 1
            heapq.heappush(heap, (size + sum(room[s] for s in added), next(steps), *grown))
    return frozenset()
