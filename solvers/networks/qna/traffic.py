"""The mean flows of an open network. A stop is one class at one station that it visits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, csr_array, diags_array

from solvers.model.errors import Unstable
from solvers.model.fields import Floats
from solvers.model.network import CustomerClass, ResolvedNetwork
from solvers.model.validation import echo
from solvers.networks.qna.linear import ratio, solve_linear
from solvers.networks.stability import open_work
from solvers.networks.traffic.visits import mean_visits
from solvers.work import Progress

# Past so many descendants, rounding cannot tell a family that dies out from one that does not.
MOST_DESCENDANTS = 1e12


@dataclass(frozen=True, kw_only=True, eq=False)
class Traffic:
    """Arrays are by stop, class after class, unless they say otherwise."""

    network: ResolvedNetwork
    visits: Floats
    """By class and station."""
    owner: NDArray[np.intp]
    station: NDArray[np.intp]
    flow: Floats
    mean: Floats
    scv: Floats
    copies: Floats
    routing: csr_array
    exits: Floats
    entries: csr_array
    """From each source outside to each stop: the share of its customers."""
    source_rate: Floats
    source_dispersion: Floats
    """By source: the variance of its count of customers over their mean, in the long run."""
    source_companions: Floats
    """By source: the mean number of others in a customer's batch."""

    @cached_property
    def offspring(self) -> csr_array:
        """The mean number that one service at a stop sends to each other."""
        return csr_array(diags_array(self.copies) @ self.routing)

    @cached_property
    def copies_variance(self) -> Floats:
        fraction = self.copies % 1
        return fraction * (1 - fraction)

    @cached_property
    def placing(self) -> csr_array:
        """From each stop to its station."""
        stops = len(self.station)
        places = np.arange(stops), self.station
        return csr_array((np.ones(stops), places), shape=(stops, len(self.network.stations)))

    @cached_property
    def rate(self) -> Floats:
        """By station."""
        return self.total(self.flow)

    def total(self, values: Floats) -> Floats:
        """By station, the sum over its stops."""
        return np.asarray(np.bincount(self.station, values, len(self.network.stations)), float)

    def average(self, values: Floats) -> Floats:
        """By station, the mean over its arrivals."""
        return ratio(self.total(self.flow * values), self.rate)


def traffic_of(network: ResolvedNetwork, progress: Progress) -> Traffic:
    """Raises `Unstable` if a station is overloaded, or customers multiply without end."""
    classes = network.classes
    copies = np.array([node.multiplication for node in network.stations])
    visits = np.array([_visits(network, customers, copies, progress) for customers in classes])
    open_work(network, list(visits))
    return traffic_with(network, visits)


def traffic_with(network: ResolvedNetwork, visits: Floats) -> Traffic:
    """`visits` is by class and station."""
    classes = network.classes
    copies = np.array([node.multiplication for node in network.stations])
    owner, station = np.nonzero([customers.route.visited for customers in classes])
    times = [classes[c].service[at] for c, at in zip(owner.tolist(), station.tolist(), strict=True)]
    routings, exits, entries = zip(*map(_ways, classes), strict=True)
    sources = np.array([_source(network, c, at) for c in classes for at in c.arrivals])
    return Traffic(
        network=network,
        visits=visits,
        owner=owner,
        station=station,
        flow=np.array([c.arrival_rate for c in classes])[owner] * visits[owner, station],
        mean=np.array([time.mean for time in times]),
        scv=np.array([time.scv for time in times]),
        copies=copies[station],
        routing=csr_array(block_diag(routings)),
        exits=np.concatenate(exits),
        entries=csr_array(block_diag(entries)),
        source_rate=sources[:, 0],
        source_dispersion=sources[:, 1],
        source_companions=sources[:, 2],
    )


def _source(network: ResolvedNetwork, customers: CustomerClass, at: int) -> tuple[float, ...]:
    batch = network.stations[at].station.batch
    size, scv = (batch.size.mean, batch.size.scv) if batch else (1.0, 0.0)
    dispersion = size * (customers.arrivals[at].scv + scv)
    return customers.entry_rates[at], dispersion, max(size * (1 + scv) - 1, 0.0)


def _visits(
    network: ResolvedNetwork, customers: CustomerClass, copies: Floats, progress: Progress
) -> Floats:
    visited = customers.route.visited
    if (copies[visited] == 1).all():
        return mean_visits(customers, lambda share: progress(0.0))
    offspring = csr_array(diags_array(copies[visited]) @ _ways(customers)[0])
    visits = np.zeros(len(visited))
    entering = customers.entry_rates[visited] / customers.arrival_rate
    visits[visited] = solve_linear(csr_array(offspring.T), entering)
    # The equations have a solution with nothing negative only if every family dies out.
    if not (visits.min() >= 0 and visits.max() < MOST_DESCENDANTS):
        node = network.stations[int((copies * visited).argmax())]
        raise Unstable(
            "Customers multiply faster than they leave, or into more than "
            f"{MOST_DESCENDANTS:g} each. Lower the `multiplication` of station "
            f"{echo(node.name)}, or route fewer of them back.",
            pointer=f"{node.pointer}/multiplication",
        )
    return visits


def _ways(customers: CustomerClass) -> tuple[csr_array, Floats, csr_array]:
    """Among the stops of a class: its routing, its exits, and where each source sends it."""
    route, sources = customers.route, len(customers.arrivals)
    if route.routing is None or route.exits is None:
        assert route.visits is not None
        return _along_a_line(route.visits[route.visited], sources)
    stops = (np.cumsum(route.visited) - 1)[list(customers.arrivals)]
    shape = sources, int(route.visited.sum())
    entries = csr_array((np.ones(sources), (np.arange(sources), stops)), shape=shape)
    return route.routing[route.visited][:, route.visited], route.exits[route.visited], entries


def _along_a_line(visits: Floats, sources: int) -> tuple[csr_array, Floats, csr_array]:
    """The simulator's reading of `visits`: steps of 1 over stations as long as their visits."""
    count, ends = len(visits), np.cumsum(visits)
    cuts = np.unique(np.concatenate([[0.0], ends, np.maximum(ends - 1, 0)]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    here, then = np.searchsorted(ends, middles), np.searchsorted(ends, middles + 1)
    lengths = np.diff(cuts)
    shares = lengths / np.bincount(here, lengths, count)[here]
    steps = csr_array((shares, (here, then)), shape=(count, count + 1))
    first = np.diff(np.minimum(ends, 1), prepend=0)
    entries = csr_array(np.ones((sources, 1))) @ csr_array(first[None])
    return steps[:, :count], steps[:, [count]].toarray()[:, 0], entries
