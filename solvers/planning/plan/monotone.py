"""Where it is a theorem that a dearer point meets every target that a cheaper one meets.

In M/M/c, the number present, the wait and the response time fall stochastically with more
servers, faster service or fewer arrivals. An open network in product form is a set of such queues,
whose flows do not depend on the servers.
"""

import re

from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.queue import Queue
from solvers.model.request import ModelRequest, SolveRequest
from solvers.planning.plan.axes import Axis
from solvers.planning.plan.subject import Subject

_OPEN_PRODUCT_FORM = {
    Feature.OPEN,
    Feature.SEVERAL_CLASSES,
    Feature.SEVERAL_SERVERS,
    Feature.INFINITE_SERVERS,
    Feature.INSENSITIVE_SERVICE,
    Feature.PROCESSOR_SHARING,
}
_CONGESTION = re.compile(
    r"/(system|stations/[^/]+|(stations/[^/]+/)?classes/[^/]+)/(utilization|prob_wait"
    r"|mean_(wait|response_time|residence_time|in_system|in_queue)"
    r"|(wait|response_time)_(percentiles/\d+/time|tail/\d+/probability))"
)
_MORE_HELPS: dict[tuple[str | int, ...], bool] = {
    ("servers",): True,
    ("service", "rate"): True,
    ("service", "mean"): False,
    ("arrivals", "rate"): False,
    ("arrivals", "mean"): True,
}


def is_monotone(subject: Subject, inner: ModelRequest) -> bool:
    """`inner` is the request at some valid point."""
    if not isinstance(inner, SolveRequest) or inner.times:
        return False
    if inner.method not in ("auto", "erlang_c", "jackson"):
        return False
    if not all(t.min is None and _CONGESTION.fullmatch(t.measure) for t in subject.request.targets):
        return False
    model, axes = inner.model, subject.axes
    if isinstance(model, Queue):
        plain = model.features().keys() <= {Feature.SEVERAL_SERVERS}
        # A count of servers that meets the `capacity` or the `speeds` would bring new features.
        return plain and not model.speeds and all(_helps(axis, 0) for axis in axes)
    if not isinstance(model, Network) or not model.features().keys() <= _OPEN_PRODUCT_FORM:
        return False
    # With several streams, a change of one rate shifts the mix that the means are taken over.
    one_stream = not model.classes and len(model.resolved.classes[0].arrivals) == 1
    return (
        not any(station.speeds or station.capacity for station in model.stations)
        and (one_stream or varies_servers(subject))
        and all(axis.path[0] == "stations" and _helps(axis, 2) for axis in axes)
    )


def varies_servers(subject: Subject) -> bool:
    """Whether every field is the servers of a network's station."""
    return all(axis.path[::2] == ("stations", "servers") for axis in subject.axes)


def _helps(axis: Axis, depth: int) -> bool:
    more = _MORE_HELPS.get(axis.path[depth:])
    return more is not None and (not axis.steps or more == (axis.dear > axis.cheap))
