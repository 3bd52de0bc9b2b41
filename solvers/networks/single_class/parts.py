"""The stations of a closed network, sorted into lines and one pooled delay."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solvers.model.fields import Floats
from solvers.model.network import Node, ResolvedNetwork
from solvers.networks.single_class.line import Line


@dataclass(frozen=True)
class Parts:
    """Some stations, by index, with what a cycle asks of them."""

    population: int
    lines: dict[int, Line]
    delays: dict[int, float]
    """The demands of the stations at which no customer hinders another."""
    think_time: float

    def delay_cycles(self) -> Floats:
        """The cycles of the delays and the think time alone, with 1, 2, ... customers."""
        total = math.fsum([self.think_time, *self.delays.values()])
        return total / np.arange(1.0, self.population + 1)


def parts_of(
    network: ResolvedNetwork, visits: Floats, stations: Iterable[int], think_time: float
) -> Parts:
    (customers,) = network.classes
    parts = Parts(customers.population, {}, {}, think_time)
    for index in stations:
        node, demand = network.stations[index], visits[index] * customers.service_means[index]
        if states := line_states(node, customers.population):
            parts.lines[index] = Line(demand / node.speeds(states), float(node.servers))
        else:
            parts.delays[index] = float(demand)
    return parts


def line_states(node: Node, population: int) -> int:
    """From how many present nothing changes at a station; 0 if it acts as a delay."""
    servers = int(node.servers) if node.servers < population else 0
    return min(max(servers, len(node.station.load_factors or ())), population)
