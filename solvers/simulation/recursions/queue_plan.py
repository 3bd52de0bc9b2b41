"""Picks the recursion for one station, and feeds it blocks of variates."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.queue import Queue
from solvers.simulation.customers import LOST, Customers
from solvers.simulation.recursions import steps
from solvers.simulation.recursions.finite import FiniteStation
from solvers.simulation.recursions.kiefer_wolfowitz import SeveralServers
from solvers.simulation.recursions.ledger import Ledger
from solvers.simulation.recursions.lindley import SingleServer
from solvers.simulation.recursions.single import SingleStation
from solvers.simulation.recursions.steps import Draws, Filler
from solvers.simulation.sampling.streams import BLOCK


class QueuePlan:
    stations = (0,)
    entries = (0,)
    in_order = True

    def __init__(self, queue: Queue) -> None:
        self._population = queue.population or 0
        servers = min(queue.server_count, queue.population or math.inf)
        self._servers = 0 if servers == math.inf else int(servers)
        self._places = None
        if queue.capacity is not None and queue.capacity < (queue.population or math.inf):
            self._places = queue.capacity - self._servers
        for field, count in ("population", self._population), ("servers", self._servers):
            if count > steps.MOST_HELD:
                raise TooLarge(
                    f"A simulation takes `{field}` up to {steps.MOST_HELD:,}. "
                    "Lower it, or solve it.",
                    pointer=f"/model/{field}",
                )

    @property
    def seconds_per_visit(self) -> float:
        sizes = self._servers, self._population
        heaps = sum(min(5e-10 * size, 6e-9 * math.log2(size or 1)) for size in sizes)
        sums = 3e-9 if self._servers == 1 else 6e-9
        return sums + heaps + 1e-8 * (self._places is not None or self._population > 0)

    @property
    def seconds_to_start(self) -> float:
        held = self._servers + min(self._places or 0, steps.MOST_HELD)
        return 3e-9 * held + 3e-8 * self._population

    def start(
        self, fillers: Sequence[Filler], ledgers: Sequence[Ledger], tie: float
    ) -> SingleStation:
        in_turn = self._servers == 1 and self._places is None
        return SingleStation(self._blocks(fillers, tie), ledgers[0], tie, in_turn=in_turn)

    def _blocks(self, fillers: Sequence[Filler], tie: float) -> Iterator[Customers]:
        """Blocks of customers without end, from an empty start. Two take turns in memory."""
        service, arrivals = fillers
        returns = np.empty(self._population)
        if self._population:
            arrivals = _in_any_size(arrivals)
            arrivals(returns)
        serve = self._station(returns, tie)
        blocks = [Customers(*rows) for rows in np.empty((2, 3, BLOCK + 24))[:, :, :BLOCK]]
        cut_short = (self._places or 0) > steps.MOST_HELD
        for block in itertools.cycle(blocks):
            arrivals(block.gaps)
            service(block.services)
            serve(block)
            if cut_short and LOST in block.waits:
                raise TooLarge(
                    f"More than {steps.MOST_HELD:,} customers came to wait at once, which is the "
                    "most that a simulated buffer can hold. Lower the capacity or the load.",
                    pointer="/model/capacity",
                )
            yield block

    def _station(self, returns: Floats, tie: float) -> Callable[[Customers], None]:
        if self._population or self._places is not None:
            places = self._places and min(self._places, steps.MOST_HELD)
            return FiniteStation(self._servers, places, returns, tie).serve
        if not self._servers:
            return lambda customers: customers.waits.fill(0)
        if self._servers == 1:
            return SingleServer(tie).serve
        return SeveralServers(self._servers, tie).serve


def _in_any_size(filler: Filler) -> Filler:
    draws = Draws([filler])

    def fill(out: Floats) -> None:
        for start in range(0, len(out), BLOCK):
            draws.top_up()
            piece = out[start : start + BLOCK]
            piece[:] = draws.values[0, draws.cursors[0] :][: len(piece)]
            draws.cursors[0] += len(piece)

    return fill
