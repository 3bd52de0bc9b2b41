"""Whether a model starts afresh each time that an arrival finds no one present."""

from collections.abc import Iterator

from solvers.model.distributions import Geometric
from solvers.model.errors import NoMethod, NotConverged
from solvers.model.network import Node
from solvers.simulation.layout import Layout
from solvers.simulation.run import Tick
from solvers.simulation.traffic import Traffic

WAY_OUT = "Use `replications` or `batch_means`."
# A run may pass its length by that length, or by so many customers, to end its cycles.
OVERRUN = 2**20


def require_regeneration(layout: Layout, traffic: Traffic) -> None:
    for reason in _obstacles(layout, traffic):
        raise NoMethod(
            "Regenerative cycles need the model to start afresh whenever an arrival finds no one "
            f"present, and here {reason}. {WAY_OUT}",
            pointer="/analysis",
        )


def bounded(tick: Tick, length: float) -> Tick:
    """A tick that stops a run which goes far past its length in search of an empty system."""
    most, done = length + max(length, OVERRUN), 0

    def watch(customers: int) -> None:
        nonlocal done
        done += customers
        if done > most:
            raise NotConverged(
                f"The model is empty too seldom: {done:,} customers did not complete the cycles of "
                f"one replication. {WAY_OUT}",
                pointer="/analysis",
            )
        tick(customers)

    return watch


def _obstacles(layout: Layout, traffic: Traffic) -> Iterator[str]:
    classes = layout.network.classes
    if traffic.timetables:
        yield "a schedule or a shift plan makes the time of day matter"
    if any(c.population and not c.think_time for c in classes):
        yield "a population with no `think_time` never leaves"
    if any(c.population > 1 and c.time_away and not c.time_away.is_exponential for c in classes):
        yield "the other sources are part of the way through times that are not exponential"
    streams = [time for customers in classes for time in customers.arrivals.values()]
    if not all(time.is_renewal for time in streams):
        yield "the times between arrivals depend on each other"
    if len(streams) + sum(c.population > 0 for c in classes) > 1 and not all(
        time.is_exponential or (layout.slotted and isinstance(time, Geometric)) for time in streams
    ):
        yield "one of several streams of arrivals is not Poisson"
    for at, node in enumerate(layout.network.stations):
        impatient = any(at in customers.patience for customers in classes)
        yield from _memories(node, impatient=impatient)


def _memories(node: Node, *, impatient: bool) -> Iterator[str]:
    station = node.station
    if len(set(node.sequence)) > 1:
        yield "a `route_sequence` remembers whose turn it is"
    if station.dispatch == "round_robin" and len(set(station.speeds or ())) > 1:
        yield "`round_robin` remembers whose turn it is"
    policy = station.vacation.policy if station.vacation else None
    if policy in ("multiple", "single") or (policy == "setup" and (impatient or node.servers > 1)):
        yield "a server can be part of the way through a vacation or a setup"
