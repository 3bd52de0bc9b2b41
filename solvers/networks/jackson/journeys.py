"""The distributions of the whole wait and response time of a class, from its paths."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from solvers.model.network import CustomerClass, ResolvedNetwork
from solvers.networks.jackson.hypoexponential import evaluation_cost, hypoexponential
from solvers.networks.jackson.paths import Path, stage_count
from solvers.networks.jackson.stations import Alone
from solvers.queues.birth_death.open_queue import OpenQueue
from solvers.queues.percentiles import NO_DELAY, Delay, as_delay, mixture

# A constant time, and how many exponential stages of each rate follow it.
Stages = tuple[float, frozenset[tuple[float, int]]]


def whole_wait(paths: Sequence[Path], stations: Sequence[Alone]) -> Delay | None:
    """None if a path has two queues: waits in a row are dependent even where stays are not."""
    delays = []
    for path in paths:
        queues = [stations[stop] for stop in path.stops if not stations[stop].node.is_delay]
        if len(queues) > 1:
            return None
        delays.append(OpenQueue(queues[0].queue).delays()[0] if queues else NO_DELAY)
    return mixture([path.chance for path in paths], delays)


def whole_response(
    customers: CustomerClass, paths: Sequence[Path], stations: Sequence[Alone]
) -> Delay:
    weights, delays = [], []
    sums: defaultdict[Stages, float] = defaultdict(float)
    for path in paths:
        service = customers.service[path.stops[0]]
        if stage_count(service) is None:
            weights.append(path.chance)
            delays.append(as_delay(service))
            continue
        for chance, stages in _sums(customers, path, stations):
            sums[stages] += chance
    delays += [hypoexponential(dict(stages), shift) for shift, stages in sums]
    return mixture([*weights, *sums.values()], delays)


def response_cost(network: ResolvedNetwork, paths: Sequence[Path]) -> float:
    """Seconds for one chance of `whole_response`, if no two rates are equal."""
    nodes = network.stations
    return sum(
        2 ** sum(not nodes[stop].is_delay and nodes[stop].servers > 1 for stop in path.stops)
        * evaluation_cost(len(path.stops))
        for path in paths
    )


def _sums(
    customers: CustomerClass, path: Path, stations: Sequence[Alone]
) -> Iterator[tuple[float, Stages]]:
    """The ways to pass along a path, with or without a wait where there are several servers."""
    shift, always, options = 0.0, Counter[float](), []
    for stop in path.stops:
        station, service = stations[stop], customers.service[stop]
        if station.node.servers == 1:
            always[station.drain_rate] += 1
        elif count := stage_count(service):
            always[count * service.rate] += count
        else:
            shift += service.mean
        if station.node.servers > 1 and not station.node.is_delay:
            queue = OpenQueue(station.queue)
            options.append([(queue.free, []), (queue.waiting, [station.drain_rate])])
    for waits in product(*options):
        chance, stages = path.chance, always.copy()
        for share, rates in waits:
            chance *= share
            stages.update(rates)
        yield chance, (shift, frozenset(stages.items()))
