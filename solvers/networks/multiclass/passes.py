"""The two passes over a lattice of normalising constants. Both only add and multiply."""

from typing import NamedTuple

import numpy as np

from solvers.kernels import kernel, warm_up
from solvers.networks.multiclass.lattice import Counts, advance
from solvers.networks.multiclass.wide import Wide, add, rescaled, widen


class Blend(NamedTuple):
    """At each point: a multiple of `base`, and multiples of `source` there and one step back."""

    base: Wide
    source: Wide
    weights: Wide
    """Of `source` with one fewer of each class, then of `source` itself, then of `base`."""
    most: Counts
    strides: Counts


class Split(NamedTuple):
    """The ways to divide a population between one station and the rest of the network."""

    rest: Wide
    terms: Wide
    """By class and count: the demand to the power of the count, over the count's factorial."""
    population: Counts
    strides: Counts


@kernel
def blend(recipe: Blend, out: Wide, first: int, last: int) -> None:
    """Fill `out[first:last]`. If `out` is the source too, this sums a geometric series."""
    base, source, weights, most, strides = recipe
    classes = len(most)
    own, fresh = weights[classes], weights[classes + 1]
    present = np.empty_like(most)
    for axis in range(classes):
        present[axis] = first // strides[axis] % (most[axis] + 1)
    for point in range(first, last):
        fraction = fresh["fraction"] * base[point]["fraction"]
        exponent = fresh["exponent"] + base[point]["exponent"]
        for axis in range(classes + (own["fraction"] > 0)):
            if axis == classes or present[axis]:
                weight = weights[axis]
                term = source[point - strides[axis] if axis < classes else point]
                fraction, exponent = add(
                    fraction,
                    exponent,
                    weight["fraction"] * term["fraction"],
                    weight["exponent"] + term["exponent"],
                )
        out[point]["fraction"], out[point]["exponent"] = rescaled(fraction, exponent)
        advance(present, most, 0)


@kernel
def tally(split: Split, here: Counts, rows: int, totals: Wide) -> None:
    """Add so many rows of divisions, from `here` on, to `totals` by the number at the station."""
    rest, terms, population, strides = split
    for _ in range(rows):
        scale, shift, others, point = 1.0, 0, 0, population[0]
        for axis in range(1, len(here)):
            scale *= terms[axis, here[axis]]["fraction"]
            shift += terms[axis, here[axis]]["exponent"]
            others += here[axis]
            point += (population[axis] - here[axis]) * strides[axis]
        for count in range(population[0] + 1):
            total, term, outside = totals[others + count], terms[0, count], rest[point - count]
            total["fraction"], total["exponent"] = add(
                total["fraction"],
                total["exponent"],
                scale * term["fraction"] * outside["fraction"],
                shift + term["exponent"] + outside["exponent"],
            )
        advance(here, population, 1)


@warm_up
def _warm() -> None:
    numbers, one = widen(np.ones(3)), np.ones(1, np.int64)
    blend(Blend(numbers, numbers, numbers, one, one), numbers, 0, 1)
    tally(Split(numbers, numbers.reshape(1, 3), one, one), one, 1, numbers)
