"""The features of a network."""

from collections.abc import Iterator

from solvers.model.features import Feature, Features
from solvers.model.network.resolved import Node, ResolvedNetwork
from solvers.model.queue import arrival_features


def network_features(network: ResolvedNetwork) -> Features:
    """Each with the first field that brings it. A station that no one comes to brings none."""
    found: Features = {}
    for feature, pointer in _of_classes(network):
        found.setdefault(feature, pointer)
    for index, node in enumerate(network.stations):
        if network.visited[index]:
            for feature, pointer in _of_station(network, index, node):
                found.setdefault(feature, pointer)
    return found


def _of_classes(network: ResolvedNetwork) -> Iterator[tuple[Feature, str]]:
    if len(network.classes) > 1:
        yield Feature.SEVERAL_CLASSES, "/model/classes"
    for customers in network.classes:
        if not customers.is_open:
            yield Feature.CLOSED, customers.origin.pointer("population")
        for station, arrivals in customers.arrivals.items():
            pointer = customers.origin.pointer("arrivals", station)
            for feature in (Feature.OPEN, *arrival_features("", arrivals, slotted=False)):
                yield feature, pointer


def _of_station(network: ResolvedNetwork, index: int, node: Node) -> Iterator[tuple[Feature, str]]:
    own = node.station.station_features(node.pointer)
    if node.order != node.station.order:
        del own[Feature[node.station.order.upper()]]
    if node.capacity is None:
        own.pop(Feature.FINITE_BUFFER, None)
        own.pop(Feature.NO_WAITING_ROOM, None)
    yield from own.items()
    yield from _of_ways(node)
    visitors = network.visitors(index)
    for customers in visitors:
        service, origin = customers.service[index], customers.origin
        if not service.is_exponential:
            general = Feature.INSENSITIVE_SERVICE if node.is_symmetric else Feature.GENERAL_SERVICE
            yield general, origin.pointer("service", index)
        # A mean and the same time given as a rate may differ in the last digit.
        differs = abs(service.mean / visitors[0].service[index].mean - 1) > 1e-15
        if differs and not node.is_symmetric:
            yield Feature.SERVICE_BY_CLASS, origin.pointer("service", index)
        if patience := customers.patience.get(index):
            for feature in node.station.time_features("", None, patience):
                yield feature, origin.pointer("patience", index)


def _of_ways(node: Node) -> Iterator[tuple[Feature, str]]:
    if node.blocking:
        yield Feature[node.blocking.upper()], f"{node.pointer}/capacity"
    if node.sequence:
        yield Feature.ROUTE_SEQUENCE, f"{node.pointer}/route_sequence"
    if node.multiplication != 1:
        yield Feature.MULTIPLICATION, f"{node.pointer}/multiplication"
    if node.branches:
        form = Feature.FORK_JOIN if node.synchronized else Feature.SPLIT_MERGE
        yield form, f"{node.pointer}/branches"
    for index, branch in enumerate(node.branches):
        if not branch.is_exponential:
            yield Feature.GENERAL_SERVICE, f"{node.pointer}/branches/{index}"
