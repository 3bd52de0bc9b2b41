"""Picks the recursion for a queue, and feeds it blocks of variates."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.features import Feature
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.simulation.customers import LOST, Customers
from solvers.simulation.recursions.finite import FiniteStation
from solvers.simulation.recursions.kiefer_wolfowitz import SeveralServers
from solvers.simulation.recursions.lindley import SingleServer
from solvers.simulation.sampling.samplers import sampler
from solvers.simulation.sampling.streams import BLOCK, Streams

# The most servers, waiting places or sources whose times are held in memory.
MOST_HELD = 5_000_000
# A block must end soon enough for a job to be cancelled.
LONGEST_BLOCK_SECONDS = 1.0
# Sums of decimals miss each other by rounding. Discrete times tie within this share of a mean.
TIE = 1e-9


class Recursion:
    """A queue, ready to be run any number of times."""

    name = "recursion"
    covers = frozenset(
        {
            Feature.SEVERAL_SERVERS,
            Feature.INFINITE_SERVERS,
            Feature.FINITE_BUFFER,
            Feature.NO_WAITING_ROOM,
            Feature.FINITE_SOURCE,
            Feature.GENERAL_ARRIVALS,
            Feature.GENERAL_SERVICE,
        }
    )

    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self._arrivals, self._service = sampler(queue.arrivals), sampler(queue.service)
        discrete = self._arrivals.discrete and self._service.discrete
        self._tie = TIE * min(queue.arrivals.mean, queue.service.mean) if discrete else 0.0
        self._population = queue.population or 0
        servers = min(queue.server_count, queue.population or math.inf)
        self._servers = 0 if servers == math.inf else int(servers)
        self._places = None
        if queue.capacity is not None and queue.capacity < (queue.population or math.inf):
            self._places = queue.capacity - self._servers
        self._require_within_limits()

    @property
    def seconds_per_customer(self) -> float:
        sizes = self._servers, self._population
        heaps = sum(min(5e-10 * size, 6e-9 * math.log2(size or 1)) for size in sizes)
        finite = 1e-8 * (self._places is not None or self._population > 0)
        return self._arrivals.seconds + self._service.seconds + 2e-9 + heaps + finite

    @property
    def seconds_to_start(self) -> float:
        held = self._servers + min(self._places or 0, MOST_HELD)
        return 2e-4 + 3e-9 * held + (2e-8 + self._arrivals.seconds) * self._population

    def run(self, streams: Streams) -> Iterator[Customers]:
        """Blocks of customers without end, from an empty start. Each overwrites the one before."""
        arrivals, service = streams.named("arrivals"), streams.named("service")
        serve = self._station(streams)
        block = Customers(np.empty(BLOCK), np.zeros(BLOCK), np.empty(BLOCK))
        cut_short = (self._places or 0) > MOST_HELD
        while True:
            self._arrivals.fill(arrivals, block.gaps)
            self._service.fill(service, block.services)
            serve(block)
            if cut_short and LOST in block.waits:
                raise TooLarge(
                    f"More than {MOST_HELD:,} customers came to wait at once, which is the most "
                    "that a simulated buffer can hold. Lower the capacity or the load.",
                    pointer="/model/capacity",
                )
            yield block

    def _station(self, streams: Streams) -> Callable[[Customers], None]:
        if self._population or self._places is not None:
            places = self._places and min(self._places, MOST_HELD)
            return FiniteStation(self._servers, places, self._returns(streams), self._tie).serve
        if self.queue.servers == "infinite":
            return lambda customers: customers.waits.fill(0)
        if self._servers == 1:
            return SingleServer(self._tie).serve
        return SeveralServers(self._servers, self._tie).serve

    def _returns(self, streams: Streams) -> Floats:
        """When each customer of a finite source first arrives."""
        blocks = np.empty((math.ceil(self._population / BLOCK), BLOCK))
        stream = streams.named("first arrivals")
        for block in blocks:
            self._arrivals.fill(stream, block)
        return blocks.ravel()[: self._population]

    def _require_within_limits(self) -> None:
        for field, count in ("population", self._population), ("servers", self._servers):
            if count > MOST_HELD:
                raise TooLarge(
                    f"A simulation takes `{field}` up to {MOST_HELD:,}. Lower it, or solve it.",
                    pointer=f"/model/{field}",
                )
        for field, source in ("arrivals", self._arrivals), ("service", self._service):
            if not 0 < source.seconds * BLOCK <= LONGEST_BLOCK_SECONDS:
                raise TooLarge(
                    "This time passes through too many phases to be sampled. Give one with fewer "
                    "changes of phase, or use /v1/solve.",
                    pointer=f"/model/{field}",
                )
