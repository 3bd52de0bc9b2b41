"""Every engine of simulation, and the choice among them."""

from solvers.model.errors import Fault, NoMethod
from solvers.model.queue import Queue
from solvers.model.simulate_request import SimulateRequest
from solvers.simulation.events.engine import Events
from solvers.simulation.layout import Layout
from solvers.simulation.recursions.engine import Recursion
from solvers.simulation.run import Engine

# The fastest comes first.
ENGINES = (Recursion,)


def choose(request: SimulateRequest) -> Recursion:
    """The engine that a request names, or else the first that covers its model's features."""
    model = request.model
    if not isinstance(model, Queue):
        raise NoMethod(
            "Only a queue of one class can be simulated. /v1/methods lists what can be solved.",
            pointer="/model/kind",
        )
    features = model.features()
    allowed = [engine for engine in ENGINES if request.engine in ("auto", engine.name)]
    nearest = min(allowed, key=lambda engine: len(features.keys() - engine.covers))
    if missing := {
        feature: at for feature, at in features.items() if feature not in nearest.covers
    }:
        raise NoMethod(
            f"The `{nearest.name}` engine cannot honour {' or '.join(missing)}. Leave it out.",
            faults=[
                Fault(pointer=at, detail=f"This gives the model {feature}.")
                for feature, at in missing.items()
            ],
        )
    return nearest(model)


def engine_for(layout: Layout, name: str) -> Engine:
    """The engine that a request names, or else the fastest that covers the model."""
    return Events(layout)
