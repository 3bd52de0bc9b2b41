"""Buzen's convolution of normalising constants, with their exponents held apart."""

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
from solvers.networks.single_class.scaled import (
    Scaled,
    power_of_two,
    running_products,
    split,
    unscaled,
)
from solvers.networks.single_class.subnetwork import Subnetwork
from solvers.pace import Meter
from solvers.work import unwatched


@dataclass(frozen=True)
class Constants(Subnetwork):
    """The normalising constants with 0, 1, 2, ... customers."""

    values: Scaled

    STEP_SECONDS = 3.5e-8
    STATE_SECONDS = 1e-9

    @classmethod
    def from_cycles(cls, cycles: Floats) -> Self:
        return cls(running_products(cycles))

    def cycles(self) -> Floats:
        mantissas, exponents = self.values
        return unscaled(mantissas[1:] / mantissas[:-1], np.diff(exponents))

    def joined(self, line: Line, tally: Tally, meter: Meter) -> Self:
        weights, tail = running_products(line.demands), EMPTY_TAIL
        whole = Scaled(self.values.mantissas.copy(), self.values.exponents.copy())
        step = self.step_seconds(len(line.demands))
        for first, stop in meter.slices(len(whole.mantissas) - 1, step):
            tail = _convolve(line, weights, self.values, whole, tail, tally, first, stop)
        return type(self)(whole)


@kernel_with(fastmath={"reassoc", "contract"})
def _convolve(
    line: Line,
    weights: Scaled,
    rest: Scaled,
    whole: Scaled,
    tail: Tail,
    tally: Tally,
    first: int,
    stop: int,
) -> Tail:
    states, slot = len(line.demands), int(np.searchsorted(tally.populations, first))
    terms = np.zeros(states + 1)
    for population in range(first, stop):
        if population >= states:
            mantissa = weights.mantissas[states] * rest.mantissas[population - states]
            exponent = weights.exponents[states] + rest.exponents[population - states]
            tail = grown(tail, line.demands[-1], mantissa, exponent)
        # Unsigned indices spare the check for negative ones, which would stop vectorising.
        top, reached = tail.exponent, min(population + 1, states)
        for here in range(reached):
            top = max(top, weights.exponents[here] + rest.exponents[np.uint64(population - here)])
        total = terms[states] = tail.mantissa * power_of_two(tail.exponent - top)
        for here in range(reached):
            away = np.uint64(population - here)
            scale = power_of_two(weights.exponents[here] + rest.exponents[away] - top)
            terms[here] = weights.mantissas[here] * rest.mantissas[away] * scale
            total += terms[here]
        whole.mantissas[population], shift = split(total)
        whole.exponents[population] = top + shift
        if slot < len(tally.populations) and tally.populations[slot] == population:
            for here in range(states + 1):
                terms[here] /= total
            record(tally, slot, terms, tail.excess, line.servers)
            slot += 1
    return tail


@warm_up
def _warm() -> None:
    ones = np.ones(1)
    Constants.from_cycles(ones).joined(Line(ones, 1.0), new_tally([1]), Meter(1, unwatched))
