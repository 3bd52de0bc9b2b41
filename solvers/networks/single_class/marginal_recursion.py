"""Mean value analysis of a station whose speed depends on its load, with no subtraction.

Each chance of a number present follows from that of one fewer, with one customer fewer in the
network. The usual 1 - sum for the chance of none cancels. Here it follows from the ratio of the
throughputs with and without the station (Reiser, 1981). The chances keep their exponents apart,
since one that is far below the range of a double may lead to the likeliest state later on.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.kernels import kernel_with, warm_up
from solvers.model.fields import Floats
from solvers.networks.single_class.line import (
    EMPTY_TAIL,
    Line,
    Tail,
    Tally,
    grown,
    new_tally,
    record,
)
from solvers.networks.single_class.scaled import Scaled, power_of_two, split
from solvers.networks.single_class.subnetwork import Subnetwork
from solvers.pace import Meter
from solvers.work import unwatched


@dataclass(frozen=True)
class CycleTimes(Subnetwork):
    times: Floats

    STEP_SECONDS = 4e-8
    STATE_SECONDS = 1.5e-9

    @classmethod
    def from_cycles(cls, cycles: Floats) -> Self:
        return cls(cycles)

    def cycles(self) -> Floats:
        return self.times

    def joined(self, line: Line, tally: Tally, meter: Meter) -> Self:
        states, tail, whole = len(line.demands), EMPTY_TAIL, np.empty_like(self.times)
        chances = Scaled(np.ones(states), np.zeros(states, dtype=np.int64))
        for first, stop in meter.slices(len(whole), self.step_seconds(states)):
            tail = _recur(line, chances, self.times, whole, tail, tally, first, stop)
        return type(self)(whole)


@kernel_with(fastmath={"reassoc", "contract"})
def _recur(
    line: Line,
    chances: Scaled,
    rest: Floats,
    whole: Floats,
    tail: Tail,
    tally: Tally,
    first: int,
    stop: int,
) -> Tail:
    demands, (mantissas, exponents) = line.demands, chances
    states, slot = len(demands), int(np.searchsorted(tally.populations, first))
    shares = np.zeros(states + 1)
    for population in range(first, stop):
        # The new chances sum to 1, and that fixes the throughput.
        cycle = mantissas[0] * power_of_two(exponents[0]) * rest[population - 1]
        cycle += tail.mantissa * power_of_two(tail.exponent) * demands[-1]
        for here in range(min(population, states)):
            cycle += mantissas[here] * power_of_two(exponents[here]) * demands[here]
        whole[population - 1], throughput = cycle, 1 / cycle
        if population >= states:
            factor = demands[-1] * throughput
            mantissa, shift = split(mantissas[-1] * factor)
            tail = grown(tail, factor, mantissa, exponents[-1] + shift)
        reached = min(population + 1, states)
        for step in range(1, reached):
            above, below = np.uint64(reached - step), np.uint64(reached - step - 1)
            mantissas[above], shift = split(mantissas[below] * demands[below] * throughput)
            exponents[above] = exponents[below] + shift
        mantissas[0], shift = split(mantissas[0] * rest[population - 1] * throughput)
        exponents[0] += shift
        if slot < len(tally.populations) and tally.populations[slot] == population:
            for here in range(reached):
                shares[here] = mantissas[here] * power_of_two(exponents[here])
            shares[states] = tail.mantissa * power_of_two(tail.exponent)
            record(tally, slot, shares, tail.excess, line.servers)
            slot += 1
    return tail


@warm_up
def _warm() -> None:
    ones = np.ones(1)
    CycleTimes(ones).joined(Line(ones, 1.0), new_tally([1]), Meter(1, unwatched))
