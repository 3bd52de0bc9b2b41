"""A model of one station."""

from fractions import Fraction
from typing import Literal

from solvers.model.distributions import AnyDistribution
from solvers.model.features import Feature, Features
from solvers.model.fields import Count
from solvers.model.stability import require_stable
from solvers.model.station import Station


class Queue(Station):
    """One station."""

    kind: Literal["queue"] = "queue"
    arrivals: AnyDistribution
    """The time between arrivals, such as {"rate": 9}."""
    population: Count | None = None
    """A finite source of so many customers. `arrivals` is then one idle customer's time away."""

    @property
    def offered_load(self) -> float:
        """The service time that arrives in one time unit, in Erlangs."""
        return self.arrivals.rate * self.service.mean

    @property
    def spare_servers(self) -> float:
        """Servers less the offered load, to full precision however near the two are."""
        if self.servers == "infinite":
            return self.server_count
        if self.offered_load < 0.999 * self.servers:
            return self.servers - self.offered_load
        return float(Fraction(self.servers) - self.service.exact_mean / self.arrivals.exact_mean)

    def features(self) -> Features:
        found = self.station_features("/model")
        if not self.arrivals.is_exponential:
            found[Feature.GENERAL_ARRIVALS] = "/model/arrivals"
        if self.population is not None:
            found[Feature.FINITE_SOURCE] = "/model/population"
        return found

    def require_stable(self) -> None:
        if self.capacity is None and self.population is None:
            require_stable(
                self.offered_load, self.server_count, place="The queue", pointer="/model/servers"
            )
