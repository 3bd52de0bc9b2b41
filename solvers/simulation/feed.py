"""Cuts an engine's endless blocks into stretches of so many customers, or so much time."""

from collections.abc import Callable, Iterator

from solvers.simulation.customers import Customers, pause
from solvers.simulation.tallies.window import arrivals_within


class Feed:
    """`tick` hears of every block that is drawn, with its size."""

    def __init__(self, blocks: Iterator[Customers], tick: Callable[[int], None]) -> None:
        self.arrivals = 0
        """The customers handed out so far."""
        self._blocks, self._tick = blocks, tick
        self._rest: Customers | None = None

    def customers(self, count: int) -> Iterator[Customers]:
        end = self.arrivals + count
        while self.arrivals < end:
            yield self._take(self._next(), end - self.arrivals)

    def time(self, length: float, tie: float) -> Iterator[Customers]:
        """Those who arrive within `length`, its end included, and then a pause to that end."""
        while True:
            block = self._next()
            count, elapsed = arrivals_within(block.gaps, length + tie)
            yield self._take(block, count)
            if count < block.size:
                rest = max(length - elapsed, 0.0)
                block.gaps[count] = max(block.gaps[count] - rest, 0.0)
                yield pause(rest)
                return
            length -= elapsed

    def _next(self) -> Customers:
        if self._rest is not None:
            return self._rest
        block = next(self._blocks)
        self._tick(block.size)
        return block

    def _take(self, block: Customers, most: int) -> Customers:
        self._rest = None
        if most < block.size:
            block, self._rest = block.span(0, most), block.span(most)
        self.arrivals += block.size
        return block
