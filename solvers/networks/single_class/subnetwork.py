"""A part of a network taken alone, at every population, and how stations are joined to it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar, Self, TypeVar

from solvers.model.fields import Floats
from solvers.networks.halving import without_each
from solvers.networks.single_class.line import Line, Tally, new_tally
from solvers.pace import Meter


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
    """Each line's station, and the network without it."""
    unrecorded = new_tally([])
    return without_each(
        base, list(lines), lambda rest, at: rest.joined(lines[at], unrecorded, meter)
    )
