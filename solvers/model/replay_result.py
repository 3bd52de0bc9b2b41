"""The shape of a replay's answer."""

from typing import NotRequired

from typing_extensions import TypedDict

from solvers.model.result import MethodUsed, Values, documented


@documented
class Paths(TypedDict):
    """A station's state just after each moment at which it changes."""

    times: list[float]
    """The moments, from the start of the window to its end."""
    arrivals: list[int]
    """Customers admitted so far, `initial_customers` included."""
    departures: list[int]
    """Customers who have left so far."""
    present: list[int]
    """Customers present."""
    waiting: list[int]
    """Those who have no server."""
    in_service: list[int]
    """Those who are being served."""
    blocked: list[int]
    """Those who hold a server while they wait for room at the next station."""
    virtual_wait: list[float | None]
    """How long a newcomer would wait for the first free server. It falls at rate 1 in between."""


@documented
class ReplayedStation(Values):
    """A station's measures, and its visits in order of arrival. Null is what never happened."""

    customers: list[int]
    """Who made each visit: its index among the arrivals. `initial_customers` follow the last."""
    arrival_times: list[float]
    """When each was admitted."""
    start_times: list[float | None]
    """When its service began."""
    departure_times: list[float | None]
    """When it left, after any blocking."""
    waits: list[float | None]
    """How long it had no server."""
    servers_used: NotRequired[list[int | None]]
    """Its server, counted from 0 in the order of `speeds`. Left out for infinite servers."""
    lost_customers: list[int]
    """Who was turned away here."""
    lost_times: list[float]
    """When each of them was."""
    paths: NotRequired[Paths]
    """For the request's `paths`."""


@documented
class Window(TypedDict):
    """The stretch over which time averages and throughputs are taken."""

    start: float
    """The request's `start_time`."""
    end: float
    """The last departure; if closed, the first moment that needs a missing service time."""


@documented
class ReplayResult(TypedDict):
    """What happened to every customer."""

    method: MethodUsed
    """What gave it."""
    system: Values
    """Measures from end to end, or of a cycle."""
    stations: dict[str, ReplayedStation]
    """Each station, by name."""
    window: Window
    """What the time averages cover."""
    seed: NotRequired[int]
    """If a `dispatch` picks by chance: send this again to get the same numbers."""
    warnings: list[str]
    """What to know before relying on the numbers."""
