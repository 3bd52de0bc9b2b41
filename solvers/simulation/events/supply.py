"""The buffers of variates that a run draws from, and how they are refilled."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.model.fields import Floats
from solvers.simulation.events.records import SOURCE
from solvers.simulation.sampling.samplers import Sampler
from solvers.simulation.sampling.streams import BLOCK, Stream, Streams

# With more sources than this, blocks are small, to keep the buffers within about 150 MB.
MOST_FULL_SOURCES = 256
SMALL_BLOCK = 256

UNIFORM = Sampler(Stream.uniform, 1e-9)
UNIT_EXPONENTIAL = Sampler(Stream.exponential, 2.5e-9)

# Fills a buffer with a source's next values.
Filler = Callable[[Floats], object]


class Source(NamedTuple):
    name: str
    sampler: Sampler

    def filler(self, streams: Streams) -> Filler:
        stream = streams.named(self.name)
        return lambda out: self.sampler.fill(stream, out)


def block_size(sources: int) -> int:
    return BLOCK if sources <= MOST_FULL_SOURCES else SMALL_BLOCK


class Supply:
    def __init__(self, fillers: Sequence[Filler]) -> None:
        self._fillers = fillers
        self._block = block_size(len(fillers))
        self._low = self._block // 2
        width = self._low + self._block
        self.variates = np.empty(len(fillers) * width)
        self.sources = np.zeros(len(fillers), SOURCE)
        self.sources["cursor"] = self.sources["end"] = width * np.arange(1, len(fillers) + 1)
        self.refill()

    def refill(self) -> None:
        """Put a new block behind what is left of each source that is half spent.

        So sources that are drawn at like rates stop the loop once, and not once each.
        """
        cursors, ends = self.sources["cursor"], self.sources["end"]
        for index in np.flatnonzero(ends - cursors < self._low).tolist():
            cursor, end = int(cursors[index]), int(ends[index])
            start = end - self._block
            cursors[index] = start - (end - cursor)
            self.variates[cursors[index] : start] = self.variates[cursor:end]
            self._fillers[index](self.variates[start:end])

    def take(self, source: int) -> float:
        """One value, drawn from Python."""
        self.sources["cursor"][source] += 1
        value = float(self.variates[self.sources["cursor"][source] - 1])
        self.refill()
        return value
