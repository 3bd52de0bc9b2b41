"""The numbers by which a model is compared with those that were studied."""

import math
from collections.abc import Mapping

from solvers.model.result import Measures
from solvers.simulation.layout import Layout, Simulable

# The least and the greatest value of each trait, by a name that reads well in a sentence.
Spans = dict[str, tuple[float, float]]


def spans_of(model: Simulable, load: float) -> Spans:
    network = Layout(model).network
    nodes, classes = network.stations, network.classes
    services = [time for customers in classes for time in customers.service.values()]
    services += [branch for node in nodes for branch in node.branches]
    traits: dict[str, list[float]] = {
        "load": [load],
        "number of stations": [len(nodes)],
        "number of classes": [len(classes)],
        "number of servers": [node.servers for node in nodes if node.servers < math.inf],
        "number of branches": [len(node.branches) for node in nodes if node.branches],
        "capacity": [node.capacity for node in nodes if node.capacity],
        "population": [customers.population for customers in classes if customers.population],
        "scv of service": [time.scv for time in services],
        "scv of arrivals": [time.scv for c in classes for time in c.arrivals.values()],
    }
    return {name: (min(values), max(values)) for name, values in traits.items() if values}


def load_of(system: Measures, stations: Mapping[str, Measures]) -> float:
    """The utilization of the busiest station."""
    return max(measures.get("utilization", 0.0) for measures in (system, *stations.values()))
