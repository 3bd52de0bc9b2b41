"""What the classes ask of the stations, and what a customer finds on arriving at them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.errors import TooLarge
from solvers.model.fields import Floats
from solvers.model.network import ResolvedNetwork
from solvers.networks.multiclass.lattice import Counts
from solvers.networks.stability import open_work

MOST_BYTES = 1.5e9


class Sight(NamedTuple):
    """By station: what awaits one more customer, with a given closed population in the network."""

    waiting: Floats
    """The mean wait, in that customer's own mean service times."""
    serving: Floats
    """The mean time in service, likewise."""
    prob_full: Floats
    """That every server is taken."""


def free_passage(stations: int) -> Sight:
    return Sight(np.zeros(stations), np.ones(stations), np.zeros(stations))


@dataclass(frozen=True, eq=False)
class Outline:
    """The lattice and the stations of a network, as far as they are known without its visits."""

    network: ResolvedNetwork

    @cached_property
    def axes(self) -> list[int]:
        """The closed classes that have customers, smallest first; failing that, an empty one."""
        classes = self.network.classes
        closed = [index for index, customers in enumerate(classes) if not customers.is_open]
        closed.sort(key=lambda index: classes[index].population)
        return [index for index in closed if classes[index].population] or closed[:1]

    @cached_property
    def most(self) -> Counts:
        return np.array([self.network.classes[index].population for index in self.axes])

    @cached_property
    def points(self) -> int:
        return math.prod(population + 1 for population in self.most.tolist())

    @cached_property
    def queueing(self) -> list[int]:
        """The stations at which customers affect each other."""
        stations = enumerate(self.network.stations)
        return [at for at, node in stations if not node.is_delay and self.network.visitors(at)]

    @cached_property
    def delays(self) -> list[int]:
        return [at for at, node in enumerate(self.network.stations) if node.is_delay]

    @property
    def is_fixed_rate(self) -> bool:
        return all(self.network.stations[at].is_fixed_rate for at in self.queueing)

    def require_memory(self, needed: int) -> None:
        if needed > MOST_BYTES:
            raise TooLarge(
                f"The closed classes make about 10^{math.log10(self.points):.0f} populations to "
                f"work through, which takes more than {MOST_BYTES / 1e9:g} GB of memory. Merge "
                "classes that are alike, for an exact answer.",
                pointer="/model/classes",
            )


class Load(NamedTuple):
    outline: Outline
    visits: Sequence[Floats]
    """Of every class, in the listed order."""
    demands: Floats
    """A row for each axis of the lattice, and a column for each station."""
    think_times: Floats
    open_work: Floats

    def time_at(self, delays: list[int]) -> Floats:
        """By axis: the time in a cycle that is spent thinking or at these stations."""
        return self.think_times + self.demands[:, delays].sum(axis=1)


def load_of(outline: Outline, visits: Sequence[Floats]) -> Load:
    classes = outline.network.classes
    demands = np.array([visits[index] * classes[index].service_means for index in outline.axes])
    think_times = np.array([classes[index].think_time for index in outline.axes], dtype=float)
    return Load(outline, visits, demands, think_times, open_work(outline.network, visits))
