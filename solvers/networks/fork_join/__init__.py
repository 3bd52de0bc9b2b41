"""Networks with fork-join stations."""

from typing import Any

from solvers.method import Method
from solvers.model.features import Feature
from solvers.model.network import Network
from solvers.model.validation import echo
from solvers.networks.fork_join import closed_network, exact, open_network
from solvers.networks.fork_join.stations import order_objection

_SHARED = frozenset(
    {
        Feature.FORK_JOIN,
        Feature.SPLIT_MERGE,
        Feature.SEVERAL_SERVERS,
        Feature.INFINITE_SERVERS,
        Feature.GENERAL_SERVICE,
        Feature.INSENSITIVE_SERVICE,
        Feature.PROCESSOR_SHARING,
    }
)
_MEANS = "means, visits and the bottleneck; no waits where there are synchronising queues"


def _objection(model: Network) -> str | None:
    if not model.features().keys() & {Feature.FORK_JOIN, Feature.SPLIT_MERGE}:
        return "it needs a station with `branches`"
    return order_objection(model.resolved)


def _exponential_objection(model: Network) -> str | None:
    network = model.resolved
    for at, service in network.classes[0].service.items():
        node = network.stations[at]
        times = node.branches or (service,)
        if not node.is_symmetric and not all(time.is_exponential for time in times):
            return f"the service at station {echo(node.name)} must be exponential"
    return _objection(model)


METHODS: tuple[Method[Any], ...] = (
    Method(
        name="fork_join",
        accuracy="exact",
        kind=Network,
        needs="a lone station with Poisson arrivals and either two equal exponential branches or "
        "no synchronising queues; or one class in product form, whose forks have infinite servers "
        "or one branch",
        gives="means, visits and the bottleneck; at a lone station, the chances of waiting and of "
        "being empty",
        literature="Flatto and Hahn (1984); Nelson and Tantawi (1988); Pollaczek (1930) and "
        "Khinchine (1932)",
        covers=_SHARED | {Feature.OPEN, Feature.CLOSED},
        objection=lambda model: _objection(model) or exact.inexact_objection(model),
        solve=exact.solve_exact,
        cost=exact.exact_cost,
        compiled=True,
    ),
    Method(
        name="fork_join_decomposition",
        accuracy="approximate",
        kind=Network,
        needs="an open network of one class with forks, any branches and renewal arrivals",
        gives=_MEANS,
        literature="Whitt (1983); Baccelli, Makowski and Shwartz (1989)",
        covers=_SHARED | {Feature.OPEN, Feature.GENERAL_ARRIVALS},
        objection=_objection,
        solve=open_network.solve_open,
        cost=open_network.open_cost,
        compiled=True,
    ),
    Method(
        name="fork_join_marie",
        accuracy="approximate",
        kind=Network,
        needs="a closed network of one class with forks and any service times",
        gives=_MEANS,
        literature="Marie (1979, 1980); Liu and Perros (1991)",
        covers=_SHARED | {Feature.CLOSED},
        objection=_objection,
        solve=closed_network.solve_marie,
        cost=closed_network.marie_cost,
        compiled=True,
    ),
    Method(
        name="fork_join_flow_equivalent",
        accuracy="approximate",
        kind=Network,
        needs="a closed network of one class with forks and exponential service",
        gives=_MEANS,
        literature="Liu and Perros (1991)",
        covers=_SHARED | {Feature.CLOSED},
        objection=_exponential_objection,
        solve=closed_network.solve_flow_equivalent,
        cost=closed_network.closed_cost,
        compiled=True,
    ),
)
