"""A network as arrays by class and station."""

from dataclasses import dataclass, field

import numpy as np

from solvers.model.fields import Floats
from solvers.model.network import Network, ResolvedNetwork
from solvers.model.network.resolved import Mask
from solvers.networks.approximate.crowd import UNLIMITED, Crowd
from solvers.networks.product_form import insensitivity_objection, is_alike_and_exponential
from solvers.networks.stability import open_work, traffic_cost
from solvers.networks.traffic.visits import visits_by_class
from solvers.work import Progress

PRIORITIES = ("priority", "priority_resume")


def breaks_product_form(network: ResolvedNetwork, station: int) -> bool:
    """Whether a wait there depends on who is ahead, and not only on how many."""
    node, visitors = network.stations[station], network.visitors(station)
    if node.is_symmetric or not visitors:
        return False
    if node.order in PRIORITIES and len({customers.priority for customers in visitors}) > 1:
        return True
    return not is_alike_and_exponential(network, station)


@dataclass(frozen=True, kw_only=True, eq=False)
class Workload:
    """All that does not change with the populations."""

    network: ResolvedNetwork
    visits: Floats
    services: Floats
    residuals: Floats
    """The mean time left of a service under way, at the irregular stations."""
    think_times: Floats
    arrival_rates: Floats
    is_open: Mask
    priorities: Floats
    open_work: Floats
    has_factors: Mask
    is_irregular: Mask
    """The stations that break product form."""
    is_ranked: Mask
    is_preemptive: Mask
    _crowds: dict[object, Crowd] = field(default_factory=dict)

    def most_found(self, populations: Floats) -> Floats:
        """The most others that an arrival can find at each station."""
        closed = np.maximum(populations @ (self.visits > 0) - 1, 0)
        return np.where(self.open_work > 0, UNLIMITED, closed)

    def crowd(self, station: int, most: float) -> Crowd:
        node = self.network.stations[station]
        key = (node.servers, tuple(node.station.load_factors or ()), most)
        if key not in self._crowds:
            self._crowds[key] = Crowd(node, most)
        return self._crowds[key]

    def forget_crowds(self) -> None:
        self._crowds.clear()


def workload_objection(model: Network) -> str | None:
    if not any(customers.population for customers in model.resolved.classes):
        return "it needs a `population` of one or more"
    return insensitivity_objection(model)


def workload_cost(network: ResolvedNetwork) -> float:
    """Seconds for `workload_of`. Raises `Unstable` if that is quick to see."""
    return (
        traffic_cost(network) + 2e-4 + len(network.stations) * (6e-6 + 2e-6 * len(network.classes))
    )


def workload_of(network: ResolvedNetwork, progress: Progress) -> Workload:
    """Raises `Unstable` if the open classes overload a station."""
    visits = visits_by_class(network, lambda _: progress(0))
    classes, nodes = network.classes, network.stations
    services = np.array([customers.service_means for customers in classes])
    is_irregular = np.array([breaks_product_form(network, k) for k in range(len(nodes))])
    residuals = services.copy()
    for row, customers in zip(residuals, classes, strict=True):
        for station, time in customers.service.items():
            if is_irregular[station]:
                row[station] *= (1 + time.scv) / 2
    return Workload(
        network=network,
        visits=np.array(visits),
        services=services,
        residuals=residuals,
        think_times=np.array([customers.think_time for customers in classes], dtype=float),
        arrival_rates=np.array([customers.arrival_rate for customers in classes]),
        is_open=np.array([customers.is_open for customers in classes]),
        priorities=np.array([customers.priority for customers in classes], dtype=float),
        open_work=open_work(network, visits),
        has_factors=np.array([bool(node.station.load_factors) for node in nodes]),
        is_irregular=is_irregular,
        is_ranked=np.array([node.order in PRIORITIES for node in nodes]),
        is_preemptive=np.array([node.order == "priority_resume" for node in nodes]),
    )
