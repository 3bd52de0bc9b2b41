"""Each station of an open network, which in the long run holds what it would hold alone."""

import math
from typing import NamedTuple

import numpy as np

from solvers.model.distributions import Exponential
from solvers.model.fields import Floats
from solvers.model.network import Node
from solvers.model.queue import Queue
from solvers.queues.birth_death import poisson, state_delays
from solvers.queues.birth_death.long_run import LongRun
from solvers.queues.birth_death.open_queue import OpenQueue
from solvers.queues.birth_death.rates import StationRates
from solvers.queues.percentiles import NO_DELAY, Delays

# With less work than this, a station is as good as empty, and its formulas would underflow.
LEAST_WORK = 1e-200


class Occupancy(NamedTuple):
    """A station's long run. Times are multiples of a customer's own mean service time."""

    wait: float
    service: float
    prob_busy: float
    """The share of time with every server taken."""
    prob_empty: float


class Alone:
    """A station fed by a Poisson stream of `flow` visits that bring `work` in a time unit."""

    def __init__(self, node: Node, flow: float, work: float, mean_service: float) -> None:
        self.node, self.work, self.mean_service = node, work, mean_service
        # Flows that follow from valid fields may lie outside the range that a field admits.
        self.queue = Queue.model_construct(
            arrivals=Exponential.model_construct(rate=max(flow, LEAST_WORK / mean_service)),
            service=Exponential.model_construct(mean=mean_service),
            servers=node.station.servers,
            load_factors=node.station.load_factors,
        )
        self.occupancy = self._occupancy()

    @property
    def drain_rate(self) -> float:
        """How fast a long line shrinks, which is the rate of the wait of those who wait."""
        return self.queue.spare_servers / self.mean_service

    def state_probabilities(self, count: int) -> Floats:
        if self.work < LEAST_WORK:
            return np.eye(1, count)[0]
        if self.node.is_delay:
            return poisson.terms(0, count, self.work)
        if not self.node.station.load_factors:
            return OpenQueue(self.queue).state_probabilities(count)
        run = LongRun(StationRates(self.queue))
        return run.from_zero(run.shares()[1], count)

    def delays(self) -> Delays:
        """Wait and response time at a queue, where later arrivals cannot change them.

        A visitor finds the station in its long-run state, but with feedback those who follow are
        not a Poisson stream.
        """
        if self.node.order != "fcfs":
            return None, None
        if not self.node.station.load_factors:
            return OpenQueue(self.queue).delays()
        run = LongRun(StationRates(self.queue))
        wait, response = state_delays.delays_of(run, run.shares()[1])
        # With no line, the service need not be exponential.
        return (NO_DELAY, None) if self.node.servers == math.inf else (wait, response)

    def _occupancy(self) -> Occupancy:
        node = self.node
        if self.work < LEAST_WORK:
            return Occupancy(0.0, 1 / float(node.speeds(1)[0]), 0.0, 1.0)
        if node.is_delay:
            return Occupancy(0.0, 1.0, 0.0, math.exp(-self.work))
        if not node.station.load_factors:
            means = OpenQueue(self.queue).means()
            wait = means["mean_wait"] / self.mean_service
            return Occupancy(wait, 1.0, means["prob_wait"], means["prob_empty"])
        present, shares = LongRun(StationRates(self.queue)).shares()
        in_service = np.minimum(present, node.servers)
        return Occupancy(
            wait=float(shares @ (present - in_service)) / self.work,
            service=float(shares @ in_service) / self.work,
            prob_busy=float(shares[present >= node.servers].sum()),
            prob_empty=float(shares[0]) if present[0] == 0 else 0.0,
        )
