"""A part of a network taken alone, at every population, and how stations are joined to it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar, Self, TypeVar

from solvers.model.fields import Floats
from solvers.networks.single_class.line import Line, Tally, new_tally
from solvers.work import Progress

SLICE_SECONDS = 0.1


class Meter:
    """Reports progress as estimated seconds are spent."""

    def __init__(self, seconds: float, progress: Progress) -> None:
        self._seconds, self._progress, self._spent = seconds, progress, 0.0

    def spend(self, seconds: float) -> None:
        self._spent += seconds
        self._progress(min(self._spent / self._seconds, 1.0))

    def stage(self, seconds: float) -> Progress:
        """The progress of the next so many seconds."""
        before = self._spent
        return lambda share: self.spend(before + share * seconds - self._spent)

    def slices(self, population: int, step_seconds: float) -> Iterator[tuple[int, int]]:
        """Ranges that cover the populations from 1 up."""
        length = math.ceil(SLICE_SECONDS / step_seconds)
        for first in range(1, population + 1, length):
            stop = min(first + length, population + 1)
            yield first, stop
            self.spend((stop - first) * step_seconds)


class Subnetwork(ABC):
    """Each algorithm holds it in its own form."""

    STEP_SECONDS: ClassVar[float]
    STATE_SECONDS: ClassVar[float]

    @classmethod
    @abstractmethod
    def from_cycles(cls, cycles: Floats) -> Self: ...

    @abstractmethod
    def cycles(self) -> Floats:
        """The time between the ends of cycles, 1 / throughput, with 1, 2, ... customers."""

    @abstractmethod
    def joined(self, line: Line, tally: Tally, meter: Meter) -> Self:
        """With one more station, whose measures go into the tally."""

    @classmethod
    def step_seconds(cls, states: int) -> float:
        """What one customer costs in joining a line with so many states before its tail."""
        return cls.STEP_SECONDS + cls.STATE_SECONDS * states


Form = TypeVar("Form", bound=Subnetwork)


def with_lines(base: Form, lines: Mapping[int, Line], meter: Meter) -> Form:
    unrecorded = new_tally([])
    for line in lines.values():
        base = base.joined(line, unrecorded, meter)
    return base


def complements(base: Form, lines: Mapping[int, Line], meter: Meter) -> Iterator[tuple[int, Form]]:
    """Each line's station, and the network without it.

    Taking a station out of the whole would subtract. Halving joins each only log2(lines) times.
    """
    if len(lines) <= 1:
        yield from ((station, base) for station in lines)
        return
    items = list(lines.items())
    early, late = dict(items[: len(items) // 2]), dict(items[len(items) // 2 :])
    yield from complements(with_lines(base, late, meter), early, meter)
    yield from complements(with_lines(base, early, meter), late, meter)
