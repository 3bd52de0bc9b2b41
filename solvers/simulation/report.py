"""From estimates to the shape of a result."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from solvers.model.fields import Floats
from solvers.model.request import Questions
from solvers.model.result import Measures, Result
from solvers.model.simulate_request import SimulationOptions
from solvers.simulation.layout import Layout
from solvers.simulation.output import Estimate, Estimates, half_width


def measures(found: Mapping[str, Estimate], options: SimulationOptions) -> Measures:
    """One place's estimates as plain numbers, with their half-widths."""
    values = {name: _shaped(name, value, options) for name, (value, _) in found.items()}
    widths = {
        name: _shaped(name, half_width(residuals, options.confidence), options)
        for name, (_, residuals) in found.items()
        if residuals is not None
    }
    return cast(Measures, values | ({"half_widths": widths} if widths else {}))


def assemble(places: Mapping[str, Measures]) -> Result:
    """A simulated result that has each place's measures where its pointer leads."""
    result: dict[str, Any] = {"method": {"name": "simulation", "accuracy": "simulated"}}
    for pointer, found in places.items():
        within = result
        for key in keys_of(pointer):
            within = within.setdefault(key, {})
        within.update(found)
    return cast(Result, result | {"warnings": []})


def keys_of(pointer: str) -> list[str]:
    return [key.replace("~1", "/").replace("~0", "~") for key in pointer.split("/")[1:]]


def bottleneck(layout: Layout, found: Estimates) -> str | None:
    """The station of a network that does the greatest share of what it could under a long line."""
    network, loads = layout.network, {}
    for at, node in enumerate(() if layout.is_queue else network.stations):
        if node.station.load_factors:
            work = sum(
                _value(found[layout.place(at, group)], "throughput") * customers.service[at].mean
                for group, customers in enumerate(network.classes)
                if at in customers.service
            )
            loads[node.name] = work / (node.station.top_speed or 1)
        else:
            loads[node.name] = _value(found[layout.place(at)], "utilization")
    return max(loads, key=loads.__getitem__) if any(loads.values()) else None


def _value(found: Mapping[str, Estimate], name: str) -> float:
    return float(found[name].value) if name in found else 0.0


def _shaped(name: str, values: Floats, questions: Questions) -> Any:
    plain = np.asarray(values).tolist()
    if name.endswith("_percentiles"):
        pairs = zip(questions.percentiles, plain, strict=True)
        return [{"percent": percent, "time": time} for percent, time in pairs]
    if name.endswith("_tail"):
        pairs = zip(questions.thresholds, plain, strict=True)
        return [{"time": time, "probability": probability} for time, probability in pairs]
    return plain
