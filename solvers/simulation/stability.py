"""Lines that grow without end: refused where that is certain, or warned of after a run."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.model import stability
from solvers.model.errors import Unstable
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass, Node, ResolvedNetwork
from solvers.model.validation import echo
from solvers.simulation.layout import Layout
from solvers.simulation.output import half_width
from solvers.simulation.run import Observation
from solvers.simulation.traffic import flows, lasting_entries

FINITE_HORIZON = 'To follow it over a finite horizon, set "warmup": 0.'


def require_stable(layout: Layout) -> None:
    """Refuse a station that cannot keep up even with the work that is sure to reach it."""
    network = layout.network
    work = np.array([_sure_work(network, customers) for customers in network.classes])
    totals = [math.fsum(column) for column in work.T]
    speeds = [_most_speed(node) for node in network.stations]
    overloaded = [
        at for at, speed in enumerate(speeds) if not stability.keeps_up(totals[at], speed)
    ]
    if not overloaded:
        return
    worst = max(overloaded, key=lambda at: totals[at] / speeds[at] if speeds[at] else math.inf)
    node = network.stations[worst]
    place = "The queue" if layout.is_queue else f"Station {echo(node.name)}"
    if node.order.startswith("priority"):
        starved = _first_starved(network, work[:, worst], speeds[worst])
        place += f", where class {echo(starved)} is starved,"
    try:
        stability.require_stable(totals[worst], node.station, place=place, at=node.pointer)
    except Unstable as error:
        pointer = error.faults[0]["pointer"]
        raise Unstable(f"{error.detail} {FINITE_HORIZON}", pointer=pointer) from None


def growth_warnings(layout: Layout, runs: Sequence[Sequence[Observation]]) -> Iterator[str]:
    """`runs` are the stretches of each replication, after its warm-up."""
    for at, node in enumerate(layout.network.stations):
        sums = [[seen[layout.place(at)]["sums"] for seen in run] for run in runs]
        came = np.array([sum(s["offered"] - s["lost"] for s in run) for run in sums])
        went = np.array([sum(s["completed"] + s.get("abandoned", 0) for s in run) for run in sums])
        gains = came - went
        gain, noise = float(gains.mean()), math.sqrt(came.mean() + 1)
        # A line that has settled is as likely to end shorter than it began.
        scatter = half_width(gains - gain, 0.999) if len(gains) > 2 else None
        if gain > (5 * noise if scatter is None else max(scatter, noise / 2)):
            where = "The line" if layout.is_queue else f"The line at station {echo(node.name)}"
            yield (
                f"{where} was still growing: it gained {gain:,.0f} customers in a replication. If "
                "it is overloaded there is no long run, and these numbers depend on the length of "
                "the runs. If not, raise `warmup`."
            )


def _sure_work(network: ResolvedNetwork, customers: CustomerClass) -> Floats:
    """The least service time that a class leaves at each station in one time unit."""
    stations, route = network.stations, customers.route
    if not customers.is_open:
        return np.zeros(len(stations))
    patience = [customers.patience.get(at) for at in range(len(stations))]
    # Blocking turns no one away who comes from inside: it is the lines before it that grow.
    unbounded = [
        node.station.model_copy(update={"capacity": None}) if _holds_back(node) else node.station
        for node in stations
    ]
    lasting = np.array(
        list(map(stability.lasting_work, unbounded, [1.0] * len(stations), patience))
    )
    served = np.array([_least_joining(node) for node in stations]) * (lasting > 0) * route.visited
    entries = lasting_entries(customers) * [node.capacity is None for node in stations]
    reaching: Floats | None = entries
    if route.routing is not None:
        copies = np.array([node.multiplication for node in stations])
        reaching = flows(entries, route.routing, served * copies)
    elif route.visits is not None and (served[route.visited] == 1).all():
        reaching = route.visits * entries.sum()
    if reaching is None:
        at = max(customers.service, key=lambda at: stations[at].multiplication)
        raise Unstable(
            "Customers multiply faster than they leave, so no number of servers would do. Lower "
            f"`multiplication`, or route fewer of them back. {FINITE_HORIZON}",
            pointer=f"{stations[at].pointer}/multiplication",
        )
    work: Floats = reaching * lasting * customers.service_means
    return work


def _holds_back(node: Node) -> bool:
    return node.blocking in ("after_service", "before_service", "repeat_fixed")


def _most_speed(node: Node) -> float:
    """The line that grows is the one before a station that blocks, so any load factor may apply."""
    factors = node.station.load_factors if _holds_back(node) else None
    return max([node.station.top_speed, *(factors or [])[: node.capacity]])


def _least_joining(node: Node) -> float:
    balking = node.station.balking
    return min(balking) if isinstance(balking, list) else 1.0


def _first_starved(network: ResolvedNetwork, work: Floats, speed: float) -> str | None:
    ranked = sorted(zip(network.classes, work, strict=True), key=lambda pair: pair[0].priority)
    reached = np.cumsum([own for _, own in ranked])
    starved = [not stability.keeps_up(total, speed) for total in reached[:-1]]
    return ranked[[*starved, True].index(True)][0].name
