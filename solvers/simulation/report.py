"""From estimates to the shape of a result."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from solvers.model.errors import keys_of
from solvers.model.fields import Floats
from solvers.model.request import Questions
from solvers.model.result import Measures, Result
from solvers.model.simulate_request import SimulationOptions
from solvers.networks.solution import bottleneck_of
from solvers.simulation.layout import Layout
from solvers.simulation.output import Estimate, half_width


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


def name_bottleneck(layout: Layout, result: Result) -> None:
    """Of a network in which time passed. Load factors are no yardstick once a station has shut."""
    network = layout.network
    shut = any(n.station.load_factors and not n.station.top_speed for n in network.stations)
    if layout.is_queue or shut or "throughput" not in result["system"]:
        return
    if station := bottleneck_of(network, result["stations"]):
        result["system"]["bottleneck"] = station


def _shaped(name: str, values: Floats, questions: Questions) -> Any:
    plain = np.asarray(values).tolist()
    if name.endswith("_percentiles"):
        pairs = zip(questions.percentiles, plain, strict=True)
        return [{"percent": percent, "time": time} for percent, time in pairs]
    if name.endswith("_tail"):
        pairs = zip(questions.thresholds, plain, strict=True)
        return [{"time": time, "probability": probability} for time, probability in pairs]
    return plain
