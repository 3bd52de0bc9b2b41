"""What the traffic equations say about a model before it is run."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.model.distributions.schedule import Schedule
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass, ResolvedNetwork
from solvers.model.timetable import Timetable

# Takes a routing that keeps its customers for ever just off the singular point.
DAMPING = 1 - 1e-12
# Periods with no common multiple within so many of the longest are taken not to have one.
MOST_PERIODS = 1000


def flows(entries: Floats, routing: sparse.csr_array, passed_on: Floats) -> Floats | None:
    """The flow into each station, where each passes on so many for every customer it gets.

    None if customers multiply faster than they leave.
    """
    onward = (sparse.diags_array(passed_on) @ routing).T
    identity = sparse.eye_array(len(entries))
    try:
        found: Floats = splu((identity - onward).tocsc()).solve(entries)
    except RuntimeError:
        found = splu((identity - DAMPING * onward).tocsc()).solve(entries)
    sound = np.isfinite(found).all() and found.min() >= -1e-9 * np.abs(found).max()
    return np.maximum(found, 0) if sound else None


def ways_on(customers: CustomerClass, station: int) -> dict[int | None, float]:
    """The chance of each place that a class's `routing` leads to from a station. None leaves."""
    routing, exits = customers.route.routing, customers.route.exits
    if routing is None or station not in customers.service:
        return {}
    row = slice(routing.indptr[station], routing.indptr[station + 1])
    ways = dict(zip(routing.indices[row].tolist(), routing.data[row].tolist(), strict=True))
    return ways | {None: float(exits[station])} if exits is not None and exits[station] else ways


def lasting_entries(customers: CustomerClass) -> Floats:
    """Customers from outside in one time unit of the long run, by station index."""
    entries = customers.entry_rates.copy()
    for at, arrivals in customers.arrivals.items():
        if isinstance(arrivals, Schedule) and arrivals.ends:
            entries[at] = 0
    return entries


@dataclass(frozen=True, eq=False)
class Traffic:
    """Estimates that take no one to be lost. They size a run, and are never part of a result."""

    network: ResolvedNetwork

    @cached_property
    def visits(self) -> Floats:
        """By class and station, for one customer or cycle."""
        return np.array([self._visits(customers) for customers in self.network.classes])

    @cached_property
    def rates(self) -> Floats:
        """Arrivals or cycles in one time unit, by class. For cycles, a bound seldom far off."""
        return np.array(list(map(self._rate, self.network.classes, self.visits)))

    @property
    def rate(self) -> float:
        return float(self.rates.sum())

    def arrivals_in(self, time: float) -> float:
        """About how many customers come in so long from the start."""
        found = self.rate * time
        for customers in self.network.classes:
            for arrivals in customers.arrivals.values():
                if isinstance(arrivals, Schedule):
                    uneven = time % arrivals.period if arrivals.period else arrivals.starts[-1]
                    found += min(uneven, time) * (max(arrivals.rates) - arrivals.rate)
                else:
                    # Bursts bring up to so many more than the rate does (Lorden's inequality).
                    found += arrivals.scv
        return found

    @property
    def ends(self) -> bool:
        """Whether a time comes after which no one arrives."""
        return not any(c.population or lasting_entries(c).any() for c in self.network.classes)

    @property
    def visits_per_customer(self) -> float:
        visits = self.visits.sum(axis=1)
        return max(float(self.rates @ visits / self.rate if self.rate else visits.max()), 1.0)

    @cached_property
    def timetables(self) -> list[Timetable]:
        """Every shift plan and schedule."""
        plans = [node.station.shifts for node in self.network.stations]
        arrivals = [time for c in self.network.classes for time in c.arrivals.values()]
        return [found for found in (*plans, *arrivals) if isinstance(found, Timetable)]

    @cached_property
    def period(self) -> float | None:
        """After this long, every timetable that repeats has done so. Or else the longest has."""
        periods = {table.period for table in self.timetables if table.period}
        if not periods:
            return None
        longest = max(periods)
        shares = [Fraction(longest / period).limit_denominator(MOST_PERIODS) for period in periods]
        multiple = math.lcm(*(share.denominator for share in shares))
        return longest * multiple if multiple <= MOST_PERIODS else longest

    @property
    def last_change(self) -> float:
        """When the timetables that do not repeat have all reached their last stretch."""
        return max((t.starts[-1] for t in self.timetables if not t.period), default=0.0)

    def _visits(self, customers: CustomerClass) -> Floats:
        route = customers.route
        if route.visits is not None:
            return route.visits
        assert route.routing is not None
        entries, passed_on = np.zeros(len(route.visited)), route.visited.astype(float)
        if customers.is_open:
            entries = customers.entry_rates / customers.arrival_rate
            copies = np.array([node.multiplication for node in self.network.stations])
            found = flows(entries, route.routing, passed_on * copies)
            if found is not None:
                return found
        else:
            # A cycle runs from one departure from the reference to the next.
            entries, passed_on[route.reference] = route.routing[[route.reference]].toarray()[0], 0
        found = flows(entries, route.routing, passed_on)
        return passed_on if found is None else found

    def _rate(self, customers: CustomerClass, visits: Floats) -> float:
        if customers.is_open or not customers.population:
            return customers.arrival_rate
        stations = self.network.stations
        if customers.time_away and (stations[0].capacity or math.inf) < customers.population:
            return customers.population / customers.think_time
        demands = visits * customers.service_means
        speeds = np.array([node.station.top_speed or 1 for node in stations])
        cycle = (customers.think_time + demands.sum()) / customers.population
        return float(1 / max(cycle, (demands / speeds).max()))
