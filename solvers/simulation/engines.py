"""Every engine of simulation, and the choice among them."""

from solvers.model.errors import NoMethod
from solvers.simulation.events.engine import Events
from solvers.simulation.layout import Layout
from solvers.simulation.recursions.engine import Recursion
from solvers.simulation.run import Engine

# The event engine never makes a visit in less, so a recursion that does needs no comparing.
_FASTEST_EVENTS = 1e-7


def engine_for(layout: Layout, name: str) -> Engine:
    """The engine that a request names, or else the fastest that covers the model."""
    if name == Events.name:
        return Events(layout)
    try:
        recursion = Recursion(layout)
    except NoMethod:
        if name == Recursion.name:
            raise
        return Events(layout)
    if name == Recursion.name or layout.is_queue or recursion.seconds_per_visit < _FASTEST_EVENTS:
        return recursion
    engines: list[Engine] = [recursion, Events(layout)]
    return min(engines, key=lambda engine: engine.seconds_per_visit)
