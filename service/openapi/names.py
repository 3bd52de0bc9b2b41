"""Names for unions, choices and maps that have none in Python, so that no generator invents one.

Each is found at one field, and then takes the place of every schema of the same shape.
"""

from collections.abc import Iterable
from typing import NamedTuple

from service.openapi.tree import Node, reference, walk, without_null

_NOTES = ("description", "x-default")


class _Named(NamedTuple):
    name: str
    field: str
    """`Schema.field` or a parameter's name, and then `.*` for the values of a map."""
    description: str


# What is within another comes before it.
_NAMED = [
    _Named("Model", "SolveRequest.model", "A system to study. `kind` says which sort."),
    _Named("Distribution", "Queue.service", "A random time or size. `type` says which sort."),
    _Named("Arrivals", "Queue.arrivals", "A distribution of gaps, or a process of arrivals."),
    _Named("TimeUnit", "Queue.time_unit", "The unit of plain numbers and of results."),
    _Named("Discipline", "Queue.discipline", "The order of service."),
    _Named("Dispatch", "Queue.dispatch", "One shared line, or how a server's own line is picked."),
    _Named("Slotting", "Queue.slotted", "Whether arrivals come at the start or the end of a slot."),
    _Named("Blocking", "Network.blocking", "What happens to a customer bound for a full station."),
    _Named("Routing", "NetworkStation.routing", "The probability of each next station, by name."),
    _Named("RoutingByStation", "NetworkClass.routing", "Routing, by the station that is left."),
    _Named("VisitsByStation", "NetworkClass.visits", "Mean visits, by station."),
    _Named("ArrivalsByStation", "NetworkClass.arrivals", "Arrivals from outside, by station."),
    _Named("DistributionsByStation", "NetworkClass.service", "A random time, by station."),
    _Named("Analysis", "SimulateRequest.analysis", "What confidence intervals rest on."),
    _Named("Engine", "SimulateRequest.engine", "What runs a simulation."),
    _Named("DateOrder", "date_order", "The order of day, month and year in a date."),
    _Named("Accuracy", "MethodUsed.accuracy", "How far the numbers can be trusted."),
    _Named("MeasuresByName", "Result.stations", "The measures of each station or class."),
    _Named("GradientsByField", "Measures.gradients.*", "By a JSON Pointer into the model."),
    _Named("JobStatus", "Job.status", "Where a job stands."),
]


def give_names(schemas: dict[str, Node], parameters: Iterable[Node]) -> None:
    """Add the named schemas to `schemas`, and refer to them there and in the parameters."""
    fields = {
        f"{name}.{key}": field
        for name, schema in schemas.items()
        for key, field in schema.get("properties", {}).items()
    }
    nodes = [node for schema in schemas.values() for node in walk(schema)]
    for parameter in parameters:
        fields[parameter["name"]] = parameter["schema"]
        nodes += walk(parameter["schema"])
    for name, place, description in _NAMED:
        field = without_null(fields[place.removesuffix(".*")])
        shape = _shape(field["additionalProperties"] if place.endswith(".*") else field)
        for node in nodes:
            if shape.keys() <= node.keys() and _shape(node) == shape:
                for key in shape:
                    del node[key]
                node |= reference(name)
        schemas[name] = {"description": description} | shape


def _shape(schema: Node) -> Node:
    return {key: value for key, value in schema.items() if key not in _NOTES}
