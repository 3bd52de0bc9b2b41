"""Whether servers keep up with the work offered to them."""

import math
from fractions import Fraction

from solvers.model.distributions import Distribution
from solvers.model.errors import Unstable
from solvers.model.speed import top_speed
from solvers.model.station import Station

# Decimal inputs are rounded, so 10 arrivals of 0.3 can come to a hair under 3 servers' work.
# A load this close to 1 is taken as 1.
MARGIN = 1e-14


def keeps_up(work: float, servers: float) -> bool:
    """Whether `servers` can do `work`, the service time that arrives in one time unit."""
    return not work or work < servers * (1 - MARGIN)


def lasting_work(station: Station, offered: float, patience: Distribution | None) -> float:
    """The part of the offered work that joins and stays however long the line is."""
    if station.capacity is not None or (patience and station.sheds_load):
        return 0.0
    if station.balking is None:
        return offered
    # A length that no one joins bounds the line: the members of a batch decide one by one.
    if station.balking == "discouraged" or 0 in station.balking[station.initial_customers :]:
        return 0.0
    return offered * station.balking[-1]


def require_stable(work: float, station: Station, *, place: str, at: str) -> None:
    """Refuse an overloaded station. `place` names it, as the subject of a sentence."""
    if keeps_up(work, station.top_speed):
        return
    speed = station.top_speed
    load = work / speed if speed else math.inf
    if station.load_factors:
        field, on = "load_factors", "at its last load factor"
        needs = f"a last load factor above {work:.6g}"
    elif keeps_up(work, top_speed(station, "shared")):
        field, on = "dispatch", "on its slowest servers"
        needs = "a `dispatch` that spares them, such as shortest_queue"
    elif station.shifts or station.speeds:
        field = "servers" if station.shifts else "speeds"
        on = f"on the equal of {speed:.6g} servers in the long run"
        on += ", overtime apart" if station.shifts else ""
        needs = f"the equal of more than {work:.6g}"
    else:
        field = "servers"
        on = "on 1 server" if station.servers == 1 else f"on each of {station.servers} servers"
        needs = f"at least {math.floor(Fraction(work) / Fraction(1 - 2 * MARGIN)) + 1} servers"
    raise Unstable(
        f"{place} is overloaded: its load is {load:.6g} {on}, and must be below 1. It needs "
        f"{needs}, or else faster service, fewer arrivals, or a `capacity` that turns the excess "
        "away.",
        pointer=f"{at}/{field}",
    )
