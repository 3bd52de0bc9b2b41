"""What staffing answers."""

from typing import NotRequired

from typing_extensions import TypedDict

from solvers.model.result import MethodUsed, documented


@documented
class ServiceQuality(TypedDict, total=False):
    """What customers meet. All are over offered customers."""

    service_level: float
    """The share whose service starts within the target's time."""
    prob_wait: float
    """The share who cannot start at once."""
    mean_wait: float
    """The mean wait, those who abandon included. Left out where the queue grows without end."""
    prob_abandon: float
    """The share who leave unserved. Only with `patience`."""


@documented
class StaffedInterval(ServiceQuality):
    """One interval, as if its arrivals and servers went on for ever."""

    start: float
    """When it begins, counted from the start of the first."""
    volume: float
    """The arrivals expected in it."""
    offered_load: float
    """The work that arrives, in Erlangs."""
    servers: int
    """The fewest servers that meet the target, or those that were given."""
    fractional_servers: NotRequired[float]
    """Where the target is just met, interpolated between `servers` and one fewer."""
    scheduled: int
    """`servers` over (1 - shrinkage), rounded up."""
    utilization: float
    """The mean share of the servers that are serving; 0 if there are none."""
    stable: NotRequired[bool]
    """Of given servers: false if the queue grows without end."""
    meets_target: NotRequired[bool]
    """Of given servers: whether they meet the whole target."""


@documented
class StaffingTotals(ServiceQuality):
    """All the intervals together. Customers' measures are weighted by volume."""

    volume: float
    """All the arrivals."""
    server_time: float
    """The servers of every interval, times its length."""
    scheduled_time: float
    """The same for those scheduled."""
    peak_servers: int
    """The most servers in any interval."""
    peak_scheduled: int
    """The most scheduled in any interval."""
    utilization: float
    """The share of `server_time` that is spent serving."""


@documented
class SimulatedQuality(ServiceQuality, total=False):
    """What simulated customers met, by when they arrived. Empty if no one did."""

    half_widths: ServiceQuality
    """Of the confidence intervals. Left out unless customers came in two replications."""


@documented
class SimulatedDay(TypedDict):
    """The whole day from an empty start, with the backlog carried between intervals."""

    intervals: list[SimulatedQuality]
    """In the order of `volumes`."""
    totals: SimulatedQuality
    """Over all customers."""
    seed: int
    """Send it as `verify.seed` to repeat these numbers."""
    replications: int
    """How many times the day was simulated."""
    confidence: float
    """The level of the confidence intervals."""


@documented
class StaffingResult(TypedDict):
    """Servers and measures, interval by interval."""

    method: MethodUsed
    """The formula for each interval, and whether it is exact for that interval's long run."""
    intervals: list[StaffedInterval]
    """In the order of `volumes`."""
    totals: StaffingTotals
    """The whole day."""
    verification: NotRequired[SimulatedDay]
    """With `verify`."""
    warnings: list[str]
    """What to know before relying on the numbers."""
