"""The catalogue's entries. They share one iteration, and differ in how a station is solved."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from solvers.method import Method
from solvers.model.features import Feature
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.validation import echo
from solvers.networks.open_blocking.decomposition import cost, decompose
from solvers.networks.open_blocking.layout import holds_up, links_of, place_count

# A sweep visits every place, and cannot be interrupted.
MOST_PLACES = 1_000_000

_COMMON = frozenset(
    {
        Feature.OPEN,
        Feature.FINITE_BUFFER,
        Feature.NO_WAITING_ROOM,
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
        Feature.GENERAL_ARRIVALS,
        Feature.GENERAL_SERVICE,
        Feature.INSENSITIVE_SERVICE,
    }
)
_REPEATS = {Feature.REPEAT_RANDOM, Feature.REPEAT_FIXED}


def _objection(model: Network) -> str | None:
    network = model.resolved
    nodes = network.stations
    if network.classes[0].route.routing is None:
        return "it needs `routing` in place of `visits`"
    if not any(node.capacity for node in nodes):
        return "it needs a station with a `capacity`"
    if place_count(network) > MOST_PLACES:
        return f"it takes at most {MOST_PLACES:,} servers and places to wait"
    for source, target, _ in links_of(network).tolist():
        if nodes[source].servers == math.inf and holds_up(nodes[target]):
            return f"station {echo(nodes[source].name)} has infinite servers that can be blocked"
    return None


def _is_line(network: ResolvedNetwork) -> bool:
    links = links_of(network)
    in_turn = len(links) == network.visited.sum() - 1 and (links["chance"] == 1).all()
    return bool(in_turn) and len(network.classes[0].arrivals) == 1


def _network_objection(model: Network) -> str | None:
    """Lines go by their own name, so that they carry the errors measured on lines."""
    if objection := _objection(model):
        return objection
    rules = {node.blocking for node in model.resolved.stations} - {None}
    if rules == {"after_service"} and _is_line(model.resolved):
        return "for a line that blocks after service, it goes by the name `line_decomposition`"
    return None


def _line_objection(model: Network) -> str | None:
    if objection := _objection(model):
        return objection
    network = model.resolved
    if not _is_line(network):
        return "it needs one line of stations, through which every customer passes in turn"
    for source, target, _ in links_of(network).tolist():
        node = network.stations[source]
        if network.stations[target].blocking == "before_service" and node.servers > 1:
            return f"station {echo(node.name)} is blocked before service on several servers"
    return None


def _entry(
    name: str,
    rules: set[Feature],
    needs: str,
    literature: str,
    *,
    entropy: bool = False,
    objection: Callable[[Network], str | None] = _objection,
) -> Method[Network]:
    return Method(
        name=name,
        accuracy="approximate",
        kind=Network,
        needs=needs,
        gives="means, losses and blocked shares",
        literature=literature,
        solve=partial(decompose, entropy=entropy),
        covers=_COMMON | rules,
        objection=objection,
        cost=cost,
        compiled=True,
    )


METHODS: tuple[Method[Any], ...] = (
    _entry(
        "rejection_decomposition",
        {Feature.REJECT},
        "an open network of one class whose full stations reject",
        "Bronshtein and Gertsbakh (1984); Kimura (1996)",
    ),
    _entry(
        "line_decomposition",
        {Feature.AFTER_SERVICE, Feature.BEFORE_SERVICE},
        "an open tandem line, blocked after service, or before it on single servers",
        "Dallery and Frein (1993); Kimura (1996)",
        objection=_line_objection,
    ),
    _entry(
        "blocking_decomposition",
        {Feature.REJECT, Feature.AFTER_SERVICE, *_REPEATS},
        "an open network of one class with any mix of rejection, repeated service and blocking "
        "after service",
        "Altiok and Perros (1987); Dallery and Frein (1993); Kimura (1996)",
        objection=_network_objection,
    ),
    _entry(
        "open_maximum_entropy",
        _REPEATS,
        "an open network of one class with repeated service",
        "Kouvatsos and Xenios (1989)",
        entropy=True,
    ),
    _entry(
        "holding_nodes",
        {Feature.AFTER_SERVICE},
        "an open network of one class with blocking after service",
        "Tahilramani, Manjunath and Bose (1999)",
        entropy=True,
    ),
)
