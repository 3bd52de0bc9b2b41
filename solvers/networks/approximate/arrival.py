"""The equations of approximate MVA: the times of a visit, from what an arrival finds.

Arrays end in the axes (class, station). Once the throughputs are given, a station's times depend
on that station alone.
"""

from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.networks.approximate.dual import Duals, larger, ratio, smaller
from solvers.networks.approximate.workload import Workload


class Times(NamedTuple):
    """Of one visit."""

    waits: Duals
    services: Duals


class Equations:
    """At given populations.

    `shifts[j, s, k]` is Linearizer's change in the share of class s that is at station k, when a
    customer of class j is taken out. Without it, the shares stay as they are (Schweitzer).
    """

    def __init__(self, load: Workload, populations: Floats, shifts: Floats | None = None) -> None:
        self.load, self.populations = load, populations
        self.active = (load.visits > 0) & ((populations > 0) | load.is_open)[:, None]
        self._own = ratio(np.ones_like(populations), populations)[:, None]
        self._most = load.most_found(populations)
        servers = load.network.servers
        self._has_line = self._most >= servers
        self._servers = np.where(self._has_line, servers, 1)
        self._is_single = (servers == 1) & ~load.has_factors
        crowded = load.has_factors | (self._has_line & ~self._is_single)
        self._crowded: list[int] = np.flatnonzero(crowded).tolist()
        # At one server, each closed customer holds up a known number of open ones.
        self._echo = 1 / (1 - np.where(self._is_single, load.open_work, 0))
        self._above = (load.priorities[:, None] > load.priorities).astype(float)
        self._level = (load.priorities[:, None] == load.priorities).astype(float)
        self._more_held = self._more_freed = self._more_work = np.zeros_like(load.visits)
        if shifts is not None:
            more = np.maximum(populations - np.eye(len(populations)), 0)[..., None] * shifts
            ahead = np.where(load.is_ranked, (self._above + self._level)[..., None], 1)
            everyone = more.sum(axis=1)
            self._more_held = np.where(self._is_single, np.einsum("jjk->jk", more), everyone)
            self._more_freed = everyone - self._more_held
            self._more_work = (ahead * more * load.services).sum(axis=1)

    def throughputs(self, responses: Floats) -> Floats:
        load = self.load
        cycles = load.think_times + (load.visits * responses).sum(axis=1)
        return np.where(load.is_open, load.arrival_rates, self.populations / cycles)

    def times(self, responses: Duals, throughputs: Duals) -> Times:
        load = self.load
        flows = throughputs[..., None] * load.visits
        counts = flows * responses
        # An arrival finds one fewer at most, which keeps the servers from being overworked. At one
        # server that holds only for its own class: without it, the others pass through sooner.
        missing = (smaller(counts * self._own - self._more_held, 1) - self._more_freed) * self._echo
        found = larger(counts.sum(axis=-2, keepdims=True) - missing, 0)
        waits = np.where(self._is_single & self._has_line, found, 0j)
        services, all_busy = np.ones_like(waits), np.zeros_like(waits)
        for k in self._crowded:
            if self._most[k]:
                met = load.crowd(k, self._most[k]).met(found[..., k])
                waits[..., k], services[..., k], all_busy[..., k] = met
            else:
                services[..., k] /= load.network.stations[k].speeds(1)[0]
        waits *= load.services
        if (irregular := load.is_irregular & self._has_line).any():
            waits = np.where(irregular, self._waits_by_work(responses, flows, all_busy), waits)
        return Times(np.where(self.active, waits, 0), services * load.services)

    def _waits_by_work(self, responses: Duals, flows: Duals, all_busy: Duals) -> Duals:
        """The work in line ahead, the rest of a service under way, and those who overtake."""
        load, own, servers = self.load, self._own, self._servers
        counts, busy = flows * responses, flows * load.services / servers
        work = counts * load.services / servers
        # A class that keeps one server busy does so with one customer fewer too.
        kept = ratio(1 - own, 1 - own * smaller(busy, 1 - 1e-9) * self._is_single)
        gone = busy * (1 - kept)

        def in_service(weights: Floats | float) -> Duals:
            """Summed over the services that an arrival has to sit out."""
            each = busy * weights
            everyone = each.sum(axis=-2, keepdims=True)
            return np.where(load.is_preemptive, self._ahead(each), everyone) - gone * weights

        found_busy = in_service(1.0)
        for k in self._crowded:
            if load.is_preemptive[k] and load.is_irregular[k]:
                rivals = (self._ahead(counts) - counts * own)[..., k]
                all_busy[..., k] = load.crowd(k, self._most[k]).met(rivals).all_busy
        blocking = np.where(self._is_single, 1, ratio(all_busy, found_busy))
        fresh, residual = in_service(load.services), in_service(load.residuals)
        mixed = self._mixing(responses, flows, ratio(residual, found_busy))
        under_way = blocking * (fresh + mixed * (residual - fresh)) / servers
        in_line = self._ahead(work - busy * load.services) - work * own + gone * load.services
        in_line = larger(in_line + self._more_work / servers, 0)

        # Those of a higher class who are here already cannot also arrive (Chandy and Lakshmi).
        overtaking = load.is_ranked * (self._above @ (busy * larger(1 - counts * own, 0)))
        exposed = responses - load.services * (1 - load.is_preemptive * blocking)
        waits = in_line + under_way + overtaking * larger(exposed, 0)

        # With any shorter response, the servers would be busy for more than all the time.
        ranked = self._level @ work + (self._above @ busy) * responses
        least = np.where(load.is_ranked, ranked, work.sum(axis=-2, keepdims=True))
        return larger(waits, least - load.services)

    def _ahead(self, values: Duals) -> Duals:
        """Summed over the classes that an arrival cannot pass."""
        ranked = (self._above + self._level) @ values
        return np.where(self.load.is_ranked, ranked, values.sum(axis=-2, keepdims=True))

    def _mixing(self, responses: Duals, flows: Duals, residual: Duals) -> Duals:
        """How far an arrival comes at a random moment, rather than as a service starts.

        One who is soon back finds the service that began as it left (Eager, Sorin and Vernon).
        """
        away = larger(ratio(self.populations[:, None] + 0 * flows, flows) - responses, 0)
        return np.where(self.load.is_open[:, None], 1, ratio(away, away + residual))
